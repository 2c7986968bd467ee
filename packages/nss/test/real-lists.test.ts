import { readdirSync, readFileSync } from 'node:fs';
import { parse, parseDistrusted } from '@x/nss';
import { hasShared, sharedPath } from '@x/test-pki';

const isPresent = hasShared('certdata', "Mozilla's real lists");
const read = (version, file = 'certdata.txt') => readFileSync(sharedPath('certdata', version, file));

(isPresent ? describe : describe.skip)("Mozilla's real lists", () => {
  test.each(isPresent ? readdirSync(sharedPath('certdata')) : ['each'])('%s gives its expected roots', (version) => {
    const roots = parse(read(version));
    const dateOf = (root) => root.constraints.find(({ kind }) => kind === 'distrust-after')?.date ?? null;
    const expected = Object.entries(JSON.parse(read(version, 'expected.json')));
    expect(roots.map((root) => [root.sha256, dateOf(root)]).sort()).toEqual(expected.sort());

    const otherwiseConstrained = roots.filter((root) => root.constraints.some(({ kind }) => kind !== 'distrust-after'));
    expect(otherwiseConstrained).toMatchObject([
      { label: expect.stringMatching(/^(TUBITAK Kamu SM|IGC\/A)/), constraints: [{ kind: 'permitted-dns-names' }] },
    ]);
    for (const { x509, sha256 } of roots) expect(x509.fingerprint256.replaceAll(':', '').toLowerCase()).toBe(sha256);
  });

  test('the oldest has escapes in its labels, and distrusts certificates that it does not hold', () => {
    expect(parse(read('1.93')).filter(({ label }) => /Certicámara|Sağlayıcısı/.test(label))).toHaveLength(3);
    const distrusted = parseDistrusted(read('1.93'));
    const marks = read('1.93')
      .toString()
      .match(/^CKA_TRUST_SERVER_AUTH CK_TRUST CKT_NSS_NOT_TRUSTED/gm);
    expect(distrusted).toHaveLength(marks.length);
    expect(distrusted.filter(({ sha256 }) => sha256 === undefined)).toHaveLength(4);
  });
});

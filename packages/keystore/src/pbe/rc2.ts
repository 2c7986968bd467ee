// RC2 (RFC 2268), which Node's OpenSSL keeps behind a flag. It only decrypts: nothing should be written with it.

/** §2: PITABLE. */
const PI_TABLE =
  'd978f9c419ddb5ed28e9fd794aa0d89dc67e37832b76538e624c6488448bfba2' +
  '179a59f587b34f1361456d8d09817d32bd8f40eb86b77b0bf09521225c6b4e82' +
  '54d66593ce60b21c7356c014a78cf1dc1275ca1f3bbee4d1423dd430a33cb626' +
  '6fbf0eda4669075727f21d9bbc944303f811c7f690ef3ee706c3d52fc8661ed7' +
  '08e8eade8052eef784aa72ac354d6a2a961ad2715a1549744b9fd05e0418a4ec' +
  'c2e0416e0f51cbcc2491af50a1f47039997c3a8523b8b47afc02365b25559731' +
  '2d5dfa98e38a92ae05df2910676cbac9d300e6cfe19ea82c6316013f58e289a9' +
  '0d38341bab33ffb0bb480c5fb9b1cd2ec5f3db47e5a59c770aa62068fe7fc1ad';

const BLOCK = 8;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** §2: 64 little-endian words, of which only `effectiveBits` bits are free. */
function expandKey(key: Uint8Array, effectiveBits: number): DataView {
  const table = Buffer.from(PI_TABLE, 'hex');
  const pi = (index: number): number => table.readUInt8(index & 0xff);
  const bytes = Buffer.alloc(128);
  bytes.set(key);
  for (let i = key.length; i < 128; i++) bytes[i] = pi(bytes.readUInt8(i - 1) + bytes.readUInt8(i - key.length));

  const kept = Math.ceil(effectiveBits / 8);
  bytes[128 - kept] = pi(bytes.readUInt8(128 - kept) & (0xff >> (8 * kept - effectiveBits)));
  for (let i = 127 - kept; i >= 0; i--) bytes[i] = pi(bytes.readUInt8(i + 1) ^ bytes.readUInt8(i + kept));
  return viewOf(bytes);
}

/** §4.1: undoes the mixing of a word with a key word and the three words before it. */
function unmix(word: number, shift: number, keyWord: number, last: number, second: number, third: number): number {
  return (((word >> shift) | (word << (16 - shift))) - keyWord - (last & second) - (~last & third)) & 0xffff;
}

/** Decrypts whole blocks in CBC mode, and leaves the padding on. */
export function decryptRC2(key: Uint8Array, effectiveBits: number, iv: Uint8Array, ciphertext: Uint8Array): Buffer {
  const expanded = expandKey(key, effectiveBits);
  const keyWord = (index: number): number => expanded.getUint16(2 * index, true);
  const input = viewOf(Buffer.concat([iv, ciphertext]));
  const plaintext = Buffer.alloc(ciphertext.length);
  const output = viewOf(plaintext);

  for (let at = 0; at < ciphertext.length; at += BLOCK) {
    let r0 = input.getUint16(at + BLOCK, true);
    let r1 = input.getUint16(at + BLOCK + 2, true);
    let r2 = input.getUint16(at + BLOCK + 4, true);
    let r3 = input.getUint16(at + BLOCK + 6, true);
    // §4.5: five rounds of mixing, one of mashing, six of mixing, one of mashing, five of mixing.
    for (let round = 15; round >= 0; round--) {
      r3 = unmix(r3, 5, keyWord(4 * round + 3), r2, r1, r0);
      r2 = unmix(r2, 3, keyWord(4 * round + 2), r1, r0, r3);
      r1 = unmix(r1, 2, keyWord(4 * round + 1), r0, r3, r2);
      r0 = unmix(r0, 1, keyWord(4 * round), r3, r2, r1);
      if (round !== 11 && round !== 5) continue;
      r3 = (r3 - keyWord(r2 & 63)) & 0xffff;
      r2 = (r2 - keyWord(r1 & 63)) & 0xffff;
      r1 = (r1 - keyWord(r0 & 63)) & 0xffff;
      r0 = (r0 - keyWord(r3 & 63)) & 0xffff;
    }
    output.setInt32(at, (r0 | (r1 << 16)) ^ input.getInt32(at, true), true);
    output.setInt32(at + 4, (r2 | (r3 << 16)) ^ input.getInt32(at + 4, true), true);
  }
  return plaintext;
}

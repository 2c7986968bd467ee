import { z } from 'zod';

/** Canonical, so that two texts are equal exactly when their bytes are. */
function base64Of(isSound: (bytes: Buffer) => boolean, expected: string): z.ZodString {
  return z.string().refine((text) => {
    const bytes = Buffer.from(text, 'base64');
    return bytes.toString('base64') === text && isSound(bytes);
  }, `expected ${expected} in base64`);
}

const SEQUENCE = 0x30;

export const nameSchema = base64Of((bytes) => bytes[0] === SEQUENCE, 'the DER of a name');
export const serialNumberSchema = base64Of((bytes) => bytes.length > 0, 'a serial number');
export const keyHashSchema = base64Of((bytes) => bytes.length === 32, 'a SHA-256');

export const blockSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('issuer-serial'), issuer: nameSchema, serialNumber: serialNumberSchema }),
  z.strictObject({ kind: z.literal('subject-key'), subject: nameSchema, publicKeySha256: keyHashSchema }),
]);
export type Block = z.infer<typeof blockSchema>;

/** The name, and what picks out certificates under it. */
export function partsOf(block: Block): [name: string, value: string] {
  return block.kind === 'issuer-serial' ? [block.issuer, block.serialNumber] : [block.subject, block.publicKeySha256];
}

export function keyOf(block: Block): string {
  return [block.kind, ...partsOf(block)].join(' ');
}

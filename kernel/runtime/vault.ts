import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  hkdfSync,
  randomBytes,
  timingSafeEqual,
} from "node:crypto";

export const SEAL_FORMAT = "v1";
/** Finds what may be sealed values in a text. A nonce and a tag alone take 38 characters. */
export const SEALED_PATTERN = `${SEAL_FORMAT}\\.[A-Za-z0-9_-]{38,}`;

export interface EarlierSecret {
  readonly secret: string;
  /** What it signed is no longer accepted. What it sealed still opens. */
  readonly revoked: boolean;
}

export interface KeyRing {
  readonly current: string;
  /** Oldest first. */
  readonly earlier: readonly EarlierSecret[];
  /** The secret that a rotation is about to make current, which other processes may take up a moment sooner. */
  readonly next: string | null;
}

/** Encrypts and signs with keys derived from the installation's secret, and still reads what its earlier ones made. */
export class Vault {
  private readonly keys = new Map<string, Buffer>();
  private readonly revocationListeners = new Set<() => void>();
  private held: KeyRing;

  constructor(secrets: KeyRing | string) {
    this.held = typeof secrets === "string" ? { current: secrets, earlier: [], next: null } : secrets;
  }

  get ring(): KeyRing {
    return this.held;
  }

  /** Follows a rotation, without a restart. */
  adopt(ring: KeyRing): void {
    const countRevoked = ({ earlier }: KeyRing): number => earlier.filter(({ revoked }) => revoked).length;
    const revokesMore = countRevoked(ring) > countRevoked(this.held);
    this.held = ring;
    if (revokesMore) for (const listener of this.revocationListeners) listener();
  }

  /** For whoever checked a signature once and still relies on it. Returns the way to stop listening. */
  onRevocation(listener: () => void): () => void {
    this.revocationListeners.add(listener);
    return () => void this.revocationListeners.delete(listener);
  }

  /** The key to sign with. Each purpose has its own, so a value made for one is useless for another. */
  key(purpose: string): Buffer {
    return this.derive(this.held.current, purpose);
  }

  /** The keys whose signatures count, the likeliest first. */
  acceptedKeys(purpose: string): Buffer[] {
    return this.secrets(({ revoked }) => !revoked).map((secret) => this.derive(secret, purpose));
  }

  /** Check it with `verifies`. Signing again and comparing would refuse all that was signed before a rotation. */
  sign(purpose: string, text: string): string {
    return hmac(this.key(purpose), text);
  }

  verifies(purpose: string, text: string, signature: string): boolean {
    return this.acceptedKeys(purpose).some((key) => isSameSecret(signature, hmac(key, text)));
  }

  /** A keyed hash that no rotation changes, to store and look up. It must never grant access, as it cannot be revoked. */
  hash(purpose: string, text: string): string {
    return hmac(this.derive(this.held.earlier[0]?.secret ?? this.held.current, purpose), text);
  }

  seal(text: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv("aes-256-gcm", this.key("seal"), nonce);
    const body = Buffer.concat([cipher.update(text, "utf8"), cipher.final()]);
    return `${SEAL_FORMAT}.${Buffer.concat([nonce, cipher.getAuthTag(), body]).toString("base64url")}`;
  }

  open(sealed: string): string {
    const opened = this.tryToOpen(sealed);
    if (!opened) throw new Error("A stored value is damaged, or was sealed with a secret that this process lacks");
    return opened.text;
  }

  /** The same value under the current secret. One that is so already, or is not this installation's, stays as it is. */
  reseal(sealed: string): string {
    const opened = this.tryToOpen(sealed);
    return opened && opened.secret !== this.held.current ? this.seal(opened.text) : sealed;
  }

  private tryToOpen(sealed: string): { text: string; secret: string } | null {
    const bytes = Buffer.from(sealed.slice(SEAL_FORMAT.length + 1), "base64url");
    for (const secret of this.secrets(() => true)) {
      const text = decrypt(this.derive(secret, "seal"), bytes);
      if (text !== null) return { text, secret };
    }
    return null;
  }

  private secrets(isWanted: (earlier: EarlierSecret) => boolean): string[] {
    const { current, next, earlier } = this.held;
    const newestFirst = earlier.filter(isWanted).reverse();
    return [current, ...(next ? [next] : []), ...newestFirst.map(({ secret }) => secret)];
  }

  private derive(secret: string, purpose: string): Buffer {
    const name = `${purpose}\n${secret}`;
    let key = this.keys.get(name);
    if (!key) {
      key = Buffer.from(hkdfSync("sha256", secret, "foyer", purpose, 32));
      this.keys.set(name, key);
    }
    return key;
  }
}

function hmac(key: Buffer, text: string): string {
  return createHmac("sha256", key).update(text).digest("base64url");
}

/** Null if the bytes were not encrypted with this key. */
function decrypt(key: Buffer, bytes: Buffer): string | null {
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(0, 12), { authTagLength: 16 });
    decipher.setAuthTag(bytes.subarray(12, 28));
    return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString("utf8");
  } catch {
    return null;
  }
}

export function randomSecret(bytes = 32): string {
  return randomBytes(bytes).toString("base64url");
}

export function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

/** Compares in constant time. */
export function isSameSecret(first: string, second: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(first)), Buffer.from(sha256(second)));
}

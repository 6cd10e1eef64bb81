import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  hkdfSync,
  randomBytes,
  timingSafeEqual,
} from "node:crypto";

const SEAL_FORMAT = "v1";

/** Encrypts and signs with keys derived from the installation's one secret. */
export class Vault {
  private readonly keys = new Map<string, Buffer>();

  constructor(private readonly secret: string) {}

  /** Each purpose has its own key, so a value made for one is useless for another. */
  key(purpose: string): Buffer {
    let key = this.keys.get(purpose);
    if (!key) {
      key = Buffer.from(hkdfSync("sha256", this.secret, "foyer", purpose, 32));
      this.keys.set(purpose, key);
    }
    return key;
  }

  sign(purpose: string, text: string): string {
    return createHmac("sha256", this.key(purpose)).update(text).digest("base64url");
  }

  seal(text: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv("aes-256-gcm", this.key("seal"), nonce);
    const body = Buffer.concat([cipher.update(text, "utf8"), cipher.final()]);
    return `${SEAL_FORMAT}.${Buffer.concat([nonce, cipher.getAuthTag(), body]).toString("base64url")}`;
  }

  open(sealed: string): string {
    const bytes = Buffer.from(sealed.slice(SEAL_FORMAT.length + 1), "base64url");
    const decipher = createDecipheriv("aes-256-gcm", this.key("seal"), bytes.subarray(0, 12));
    decipher.setAuthTag(bytes.subarray(12, 28));
    return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString("utf8");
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

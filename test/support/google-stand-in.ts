import { generateKeyPairSync, randomUUID } from "node:crypto";
import { SignJWT } from "jose";
import { serveOnLoopback } from "./stand-in";

const CLIENT_ID = "app.apps.googleusercontent.com";

export function newSigningKey() {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const kid = randomUUID();
  return { kid, privateKey, jwk: { ...publicKey.export({ format: "jwk" }), kid, alg: "RS256", use: "sig" } };
}

/** Publishes keys and signs ID tokens as Google does. */
export class GoogleStandIn {
  key = newSigningKey();

  async start() {
    this.server = await serveOnLoopback(() => [200, { keys: [this.key.jwk] }]);
    return {
      FOYER_GOOGLE_JWKS_URL: `${this.server.url}/oauth2/v3/certs`,
      FOYER_GOOGLE_CLIENT_IDS: `other-app,${CLIENT_ID}`,
    };
  }

  close() {
    return this.server.close();
  }

  idToken(now, claims = {}, { kid, privateKey } = this.key) {
    const iat = Math.floor(now.getTime() / 1000);
    const usual = {
      iss: "https://accounts.google.com",
      aud: CLIENT_ID,
      sub: randomUUID(),
      iat,
      exp: iat + 3600,
      email: `${randomUUID()}@example.com`,
      email_verified: true,
      name: "Putri Anjani",
      picture: "https://pictures.example/putri.jpg",
    };
    return new SignJWT({ ...usual, ...claims }).setProtectedHeader({ alg: "RS256", kid }).sign(privateKey);
  }
}

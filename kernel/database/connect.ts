import { Client } from "pg";
import { SECOND } from "../values/clock";
import { StartupError } from "../values/errors";

export const CONNECT_TIMEOUT = 15 * SECOND;

const UNCHECKED = "or set sslmode=no-verify to encrypt without checking who answers";

/** By the error's code and message. The first that matches is given. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [
    /SELF_SIGNED_CERT|UNABLE_TO_VERIFY_LEAF|UNABLE_TO_GET_ISSUER|CERT_UNTRUSTED|CERT_SIGNATURE_FAILURE/,
    `add sslrootcert=FILE to the URL, with the certificate of the server's authority, ${UNCHECKED}`,
  ],
  [/ERR_TLS_CERT_ALTNAME_INVALID/, `use a host name that its certificate has, ${UNCHECKED}`],
  [/CERT_HAS_EXPIRED|CERT_NOT_YET_VALID/, `renew its certificate or correct this machine's clock, ${UNCHECKED}`],
  [/does not support SSL/, "turn TLS on at the server, or set sslmode=disable"],
  [/no encryption|SSL off|SSL (connection is )?required/, "add sslmode=verify-full to the URL"],
  [/^(ENOENT|EACCES|EISDIR) .*, (open|read)/, "sslrootcert, sslcert and sslkey must name files that can be read"],
  [/unsupported startup parameter/, "take it out of the URL, as the pooler does not pass it on"],
];

/**
 * Every `sslmode` that asks for TLS checks the certificate and the host's name, which is stricter than psql. pg warns
 * that it will stop doing so, so the URL is made to say what it means.
 */
export function withStrictTls(url: string): string {
  if (/[?&]uselibpqcompat=true(&|$)/.test(url)) return url;
  return url.replace(/([?&]sslmode=)(?:prefer|require|verify-ca)(?=&|$)/g, "$1verify-full");
}

/** One connection. If there is none to be had, the error is one line that says what to set. */
export async function connectOnce(url: string): Promise<Client> {
  try {
    const client = new Client({ connectionString: withStrictTls(url), connectionTimeoutMillis: CONNECT_TIMEOUT });
    // The loss of the connection is reported by its next statement.
    await client.on("error", () => {}).connect();
    return client;
  } catch (error) {
    throw cannotConnect(error);
  }
}

export function cannotConnect(error: unknown): StartupError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  const remedy = REMEDIES.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1];
  const cause = (message || code).replace(/\s+/g, " ").trim();
  return new StartupError(`cannot connect to the database in DATABASE_URL: ${cause}${remedy ? `; ${remedy}` : ""}`);
}

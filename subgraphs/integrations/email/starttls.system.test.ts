import { execFileSync } from "node:child_process";
import { useApp } from "#test";
import { MailServer } from "../../../test/support/mail-server";
import { checkMail } from "..";
import { mailSettings } from "../settings";

const NEW_CERTIFICATE =
  "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout - -days 2 -subj /CN=mail -addext subjectAltName=IP:127.0.0.1";
const pem = execFileSync("openssl", NEW_CERTIFICATE.split(" "), { encoding: "utf8", stdio: "pipe" });
const cert = pem.slice(pem.indexOf("-----BEGIN CERTIFICATE"));

const [secure, plain] = [new MailServer(), new MailServer()];
const trusted = () => `${secure.url}?tls.ca=${encodeURIComponent(cert)}`;
const app = useApp(async () => {
  await Promise.all([secure.start({ key: pem, cert }), plain.start()]);
  return { env: { FOYER_MAIL_FROM: "box@example.com" } };
});
afterAll(() => Promise.all([secure.close(), plain.close()]));
beforeEach(() => {
  secure.reset();
  plain.reset();
});

/** Sends one e-mail with these settings, and returns what became of it. */
async function sendThrough(SMTP_URL, FOYER_SMTP_REQUIRE_TLS) {
  await app.sql("delete from integrations.emails");
  await app.restart({ SMTP_URL, FOYER_SMTP_REQUIRE_TLS });
  await app.data('mutation { requestSignInCode(email: "ana@example.com") }');
  await app.settle();
  return (await app.sql("select status, last_error from integrations.emails"))[0];
}

const findings = async (changes) =>
  (await checkMail({ ...mailSettings.of(app.foyer.services), ...changes })).map(
    ({ level, message }) => `${level}: ${message}`,
  );

test.each(["off", "on"])("with TLS required %s, the password and the e-mail follow STARTTLS", async (required) => {
  expect(await sendThrough(trusted(), required)).toEqual({ status: "sent", last_error: null });
  expect([secure.logins, secure.received]).toMatchObject([[{ secure: true }], [{ secure: true }]]);
});

test("a server whose certificate is not trusted gets nothing", async () => {
  expect(await sendThrough(secure.url, "off")).toEqual({
    status: "queued",
    last_error: "The connection to the mail server failed (ESOCKET)",
  });
  expect(await findings()).toEqual([expect.stringMatching(/^error: .*self-signed certificate/)]);
  expect([secure.logins, secure.received]).toEqual([[], []]);
});

test("with TLS required, a server without STARTTLS gets nothing, whatever the URL says", async () => {
  const outcome = await sendThrough(`${plain.url}?ignoreTLS=true&requireTLS=false`, "on");
  expect(outcome).toMatchObject({ status: "queued", last_error: expect.stringMatching(/would not start TLS \(ETLS/) });
  expect(await findings()).toEqual([expect.stringMatching(/^error: .*would not start TLS/)]);
  expect([plain.logins, plain.received]).toEqual([[], []]);
});

test("the mail check logs in, sends nothing, and names what is wrong", async () => {
  expect(await findings({ smtpUrl: trusted() })).toEqual([expect.stringMatching(/^ok/)]);
  expect([secure.logins, secure.received]).toEqual([[{ secure: true }], []]);
  expect(await findings({ smtpUrl: trusted().replace("p%40ss", "wrong"), mailFrom: "foyer@localhost" })).toEqual([
    expect.stringMatching(/^warning: FOYER_MAIL_FROM/),
    expect.stringMatching(/^error: .*EAUTH 535.*refused the user or the password/),
  ]);
  expect(await findings({ smtpUrl: null })).toEqual([expect.stringMatching(/^warning: SMTP_URL is not set/)]);
});

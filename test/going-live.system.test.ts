import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { SMTPServer } from "smtp-server";
import { Command, ROOT, until } from "#test";
import { StripeStandIn } from "./support/stripe-stand-in";

const guide = readFileSync(join(ROOT, "docs/going-live.md"), "utf8");
const blocksOf = (kind) =>
  [...guide.matchAll(new RegExp(`\`\`\`${kind}\\n(.*?)\`\`\``, "gs"))].map(([, block]) => block);

const stripe = Object.assign(new StripeStandIn(), { secretKey: "sk_live_standin" });
const letters = [];
const smtp = new SMTPServer({
  authOptional: true,
  disabledCommands: ["STARTTLS"],
  disableReverseLookup: true,
  onData: (stream, _session, done) => text(stream).then((letter) => done(void letters.push(letter))),
});
let server;
beforeAll(() => Promise.all([stripe.start(), once(smtp.listen(0, "127.0.0.1"), "listening")]));
afterAll(() => Promise.all([server?.stop(), stripe.close(), new Promise((done) => smtp.close(done))]));

test("the guide leads from an empty folder to a paid order, and a doctor with no complaint but the address", async () => {
  const cwd = mkdtempSync(join(process.env.TEST_FOLDER, "live-"));
  const settings = blocksOf("ini")[0].trim().split("\n");
  const env = {
    ...Object.fromEntries(settings.map((line) => line.split("="))),
    PATH: process.env.PATH,
    FOYER_DATA_DIR: join(cwd, "data"),
    FOYER_PUBLIC_URL: "",
    FOYER_STRIPE_API_URL: stripe.url,
    SMTP_URL: `smtp://127.0.0.1:${smtp.server.address().port}`,
  };
  const foyer = `foyer() { "${process.execPath}" "${join(ROOT, "dist/cli/main.js")}" "$@"; }`;
  const run = async (script, more = {}) =>
    (await promisify(execFile)("sh", ["-ec", `${foyer}\n${script}`], { cwd, env: { ...env, ...more } })).stdout;

  const [init, ...rest] = blocksOf("sh");
  const [, TENANT, TOKEN] = /Tenant +(\S+).*Token +(\S+)/s.exec(await run(init));
  server = await new Command(["serve"], env).ready();
  const given = { TENANT, TOKEN, FOYER_PUBLIC_URL: server.url, STRIPE_KEY: stripe.secretKey, CARD: "pm_card_visa" };
  const output = await run(rest.join("\n"), given);
  expect(output).toMatch(
    /"webhookUrl":"http.*"status":"approved".*Wrote \d+ rows.*the stripe key of teatro-sol is accepted/s,
  );
  expect(output.match(/^(WARN|FAIL).*/gm)).toEqual([expect.stringContaining("works only on this machine")]);
  expect([...stripe.intents.values()]).toMatchObject([{ status: "succeeded", currency: "brl", amount: 525 }]);
  expect(guide).toContain("R$ 5.25");
  await until(() => letters.some((letter) => letter.includes("To: me@example.com")), "the ticket's e-mail");

  const strict = await new Command(["doctor", "--strict", "--json"], { ...env, ...given }).exited;
  expect(strict).toMatchObject({ status: 1, stderr: "foyer: found 0 errors and 1 warning\n" });
  expect(JSON.parse(strict.stdout)).toMatchObject({ passed: false, errors: 0, warnings: 1 });
  await server.stop();
  expect((await server.exited).stdout).toContain("Run `foyer doctor`");
});

import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT, useApp } from "#test";

const app = useApp({ demo: true });

test("the README's purchases work as written", async () => {
  const blocks = [...readFileSync(join(ROOT, "README.md"), "utf8").matchAll(/```sh\n(.*?)```/gs)].map(
    ([, text]) => text,
  );
  const script = blocks.filter((text) => !text.startsWith("npm ")).join("\n");
  const { stdout } = await promisify(execFile)("sh", ["-ec", script], {
    env: { PATH: process.env.PATH, FOYER: app.url },
  });
  expect(stdout).toMatch(/"status":"approved".*"qr_code":"tkt_/s);
  expect(stdout).toMatch(/"status":"PAID".*"ref":"\w.*"reference":"\w.*"qrCode":"tkt_.*"qrCode":"tkt_/s);
  expect(stdout).not.toMatch(/"errors"|"trace_id"/);
});

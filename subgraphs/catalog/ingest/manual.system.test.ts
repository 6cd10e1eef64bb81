import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { App, ROOT } from "#test";

test.each(["single", "split"])(
  "the manual's example works with the demo's token and secret, also after a restart (%s)",
  async (topology) => {
    const example = readFileSync(join(ROOT, "docs/tours.md"), "utf8").match(/```js\n(.+?)```/s)[1];
    const demo = new App();
    await demo.start({ demo: true, split: topology === "split" });
    try {
      expect((await demo.ok("GET", "/v1/catalog/items")).data[0].variants[0].currency).toBe("IDR");
      demo.clock.time = Date.now();
      await demo.restart();
      const env = { FOYER_URL: demo.url, INGEST_TOKEN: demo.demo.ingest.token, INGEST_SECRET: demo.demo.ingest.secret };
      const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", example], { env });
      expect(stdout).toMatch(/^202 .*RECEIVED/s);
      await demo.settle();
      const { data } = await demo.ok("GET", "/v1/ops/bookings?q=solberg", {
        token: demo.demo.ownerToken,
        headers: { "x-admin-role": "STAFF" },
      });
      expect(data).toMatchObject([{ packageName: "Borobudur and the Villages", totalPrice: 79.8 }]);
    } finally {
      await demo.stop();
    }
  },
);

// Installs Foyer outside the checkout, from the npm registry's packages alone.
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Command, ROOT, Show } from "#test";
import { INSTALLS, installedPackage, installOnce, NODES, nodeOf, run } from "./support/installed-package";

jest.setTimeout(1_200_000);

const binaries = {};

beforeAll(async () => {
  for (const version of NODES) {
    binaries[version] = await nodeOf(version);
    expect(await run(INSTALLS, binaries[version], "node", "--version")).toMatch(`v${version}.`);
  }
});

/** The working tree as the one commit of a new repository, so that the test needs no history and sees today's edits. */
async function committed() {
  const repository = join(INSTALLS, "foyer.git");
  await run(INSTALLS, undefined, "git", "init", "--bare", repository);
  const git = (...args) => run(ROOT, undefined, "git", `--git-dir=${repository}`, `--work-tree=${ROOT}`, ...args);
  await git("add", "--all");
  await git("-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "--no-gpg-sign", "-m", "Foyer");
  return `git+${pathToFileURL(repository)}`;
}

async function expectWholePage(server, path) {
  const page = await fetch(server.url + path, { headers: { accept: "text/html" } });
  const assets = [...(await page.text()).matchAll(/(?:src|href)="([^"]+\.(?:js|css|woff2?))"/g)].map(
    ([, link]) => new URL(link, page.url),
  );
  expect([path, page.status, assets.length > 0]).toEqual([path, 200, true]);
  for (const asset of assets) {
    expect(asset.origin).toBe(server.url);
    const reply = await fetch(asset);
    expect([asset.pathname, reply.status, (await reply.arrayBuffer()).byteLength > 0]).toEqual([
      asset.pathname,
      200,
      true,
    ]);
  }
}

const FROM_TARBALL = ["pack", async () => (await installedPackage()).project, NODES[0]];
/** It installs the tools of development and builds again, which takes minutes, so only `npm run test:package` does it. */
const FROM_GIT = ["git", (node) => installOnce("git", node, committed), NODES.at(-1)];

describe.each(process.env.TEST_GIT_INSTALL ? [FROM_TARBALL, FROM_GIT] : [FROM_TARBALL])(
  "installed from %s",
  (_route, install, installer) => {
    let project;
    let root;
    beforeAll(async () => {
      project = await install(binaries[installer]);
      root = join(project, "node_modules/foyer-graph");
    });

    test("it has the whole build and its command, and no tool of development", async () => {
      const shipped = readdirSync(join(ROOT, "dist")).filter((name) => !["bench", "scripts"].includes(name));
      expect(readdirSync(join(root, "dist"))).toEqual(shipped);
      expect(["jest", "vite", "gql.tada"].filter((name) => existsSync(join(project, "node_modules", name)))).toEqual(
        [],
      );
      expect(await run(project, binaries[installer], join(project, "node_modules/.bin/foyer"), "--version")).toMatch(
        /^\d+\.\d+\.\d+/,
      );
    });

    test("it finds the fonts of invoices", async () => {
      const script = `require("foyer-graph/dist/subgraphs/invoices/pdf/fonts").runsOf("a한").map((run) => run.file).join()`;
      expect(await run(project, binaries[installer], "node", "-p", script)).toMatch(/noto-sans.*SourceHanSans/);
    });

    test.each(NODES)("on Node %s the demo serves its pages, sells a ticket and is backed up", async (version) => {
      const options = { root, cwd: project, node: binaries[version] };
      const env = { FOYER_DATA_DIR: join(project, `data-${version}`) };
      const server = new Command(["serve", "--demo"], env, options);
      try {
        // A first start creates and seeds a database, which on a busy machine outlasts the usual wait.
        await Promise.race([once(server.process.stdout, "data"), server.exited]);
        await server.ready();
        for (const path of ["/graphql", "/api/v1/docs", "/console"]) await expectWholePage(server, path);
        expect((await server.http("GET", "/metrics")).body).toContain("foyer_database_up 1");
        const show = await Show.create(server, { tenant: { id: server.demo.tenantId, token: server.demo.ownerToken } });
        expect((await show.buy([1])).tickets).toHaveLength(1);
        expect(await new Command(["backup", `backup-${version}`], env, options).exited).toMatchObject({ status: 0 });
      } finally {
        await server.stop();
      }
      expect((await server.exited).status).toBe(0);
    });
  },
);

// Compiles the server to dist/ and bundles the console into dist/console/; --server or --console builds only that.
// Types are checked apart, by npm run typecheck.
import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";

function buildServer() {
  const stale = existsSync("dist") ? readdirSync("dist").filter((name) => name !== "console") : [];
  for (const name of stale) rmSync(`dist/${name}`, { recursive: true });
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--noCheck"], { stdio: "inherit" });
  chmodSync("dist/cli/main.js", 0o755);
}

async function buildConsole() {
  // Otherwise a test run's NODE_ENV would bundle React's development build.
  process.env.NODE_ENV = "production";
  const { build } = await import("vite");
  await build({
    configFile: false,
    root: "dashboard",
    base: "/console/",
    logLevel: "warn",
    // Nothing is inlined, because the console's content security policy allows only files.
    build: {
      outDir: resolve("dist/console"),
      emptyOutDir: true,
      assetsInlineLimit: 0,
      chunkSizeWarningLimit: 700,
      license: { fileName: "licenses.md" },
    },
  });
}

const { values: only } = parseArgs({ options: { server: { type: "boolean" }, console: { type: "boolean" } } });
if (!only.console) buildServer();
if (!only.server) await buildConsole();

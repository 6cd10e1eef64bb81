// Compiles the server to dist/ and bundles the console into dist/console/; --server or --console builds only that.
// Types are checked apart, by npm run typecheck.
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { isConsoleBuilt, orphanedOutputs, outputOf, staleSources } from "./build-state.mjs";

/** Each file compiles alone (`isolatedModules`), so only those that changed are compiled again. */
async function buildServer() {
  for (const output of orphanedOutputs()) rmSync(output);
  const { default: ts } = await import("typescript");
  const { options } = ts.convertCompilerOptionsFromJson(
    ts.readConfigFile("tsconfig.json", ts.sys.readFile).config.compilerOptions,
    ".",
  );
  for (const source of staleSources()) {
    const output = outputOf(source);
    const { outputText, sourceMapText, diagnostics } = ts.transpileModule(readFileSync(source, "utf8"), {
      fileName: source,
      compilerOptions: options,
      reportDiagnostics: true,
    });
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
    mkdirSync(dirname(output), { recursive: true });
    writeFileSync(
      `${output}.map`,
      JSON.stringify({ ...JSON.parse(sourceMapText), sources: [relative(dirname(output), source)] }),
    );
    writeFileSync(output, outputText);
  }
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
if (!only.console) await buildServer();
if (!only.server && !isConsoleBuilt()) await buildConsole();

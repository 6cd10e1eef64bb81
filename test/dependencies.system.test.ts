import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";

const ROOT = join(__dirname, "..");
const { dependencies, files } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

test("the server code that ships loads only Node's modules and declared dependencies", () => {
  const left = [...files.filter((path) => path.startsWith("!")).map((path) => path.slice(1)), "dist/console"];
  const loaded = readdirSync(join(ROOT, "dist"), { recursive: true })
    .map((path) => join("dist", path))
    .filter((path) => path.endsWith(".js") && !left.some((folder) => path.startsWith(`${folder}/`)))
    .flatMap((path) =>
      [
        ...readFileSync(join(ROOT, path), "utf8").matchAll(
          /(?<![\w.])(?:require|require\.resolve|import|packageFile)\(\s*"((?:@[\w.-]+\/)?\w[\w.:-]*)/g,
        ),
      ].map(([, name]) => ({ path, name })),
    );
  expect(loaded.map(({ name }) => name)).toContain("fastify");
  expect(loaded.filter(({ name }) => !isBuiltin(name) && !dependencies[name])).toEqual([]);
});

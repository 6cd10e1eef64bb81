import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import * as api from "../index";

const ROOT = join(__dirname, "..");
const statementsOf = (path) => ts.createSourceFile(path, readFileSync(join(ROOT, path), "utf8"), 99).statements;
const specifierOf = ({ moduleSpecifier }) => moduleSpecifier.text.replace(/^\.\/kernel/, "#kernel");

/** Foyer's own code, and the libraries of which a module must share Foyer's copy. */
const isFoyers = (specifier) => /^(#|type-graphql|zod|sql-template-tag|@mikro-orm)/.test(specifier);

test("the built-in modules use nothing of Foyer's that the package does not export", () => {
  const exported = statementsOf("index.ts")
    .filter(ts.isExportDeclaration)
    .flatMap((node) =>
      (node.exportClause?.elements.map(({ name }) => name.text) ?? ["*"]).map((name) => `${specifierOf(node)} ${name}`),
    );
  const used = readdirSync(join(ROOT, "subgraphs"), { recursive: true })
    .filter((path) => /(?<!\.test)\.ts$/.test(path))
    .flatMap((path) => statementsOf(join("subgraphs", path)).filter(ts.isImportDeclaration))
    .filter((node) => isFoyers(specifierOf(node)) && !exported.includes(`${specifierOf(node)} *`))
    .flatMap((node) =>
      node.importClause.namedBindings.elements.map(
        ({ name, propertyName = name }) => `${specifierOf(node)} ${propertyName.text}`,
      ),
    );
  expect(used).toContain("type-graphql Resolver");
  expect([...new Set(used)].filter((name) => !exported.includes(name))).toEqual([]);
});

test("the package exports what an app starts from", () => {
  const names = ["createFoyer", "runCommandLine", "defineModule", "defineSettings", "defineTable", "Resolver", "sql"];
  expect(Object.keys(api)).toEqual(expect.arrayContaining(names));
});

test("the package's types have every built-in port and scope", () => {
  const named = statementsOf("index.ts").map(specifierOf);
  const declaring = readdirSync(join(ROOT, "subgraphs"), { recursive: true })
    .filter((path) => /^[^/]+\/(port|scopes)\.ts$/.test(path))
    .map((path) => `./subgraphs/${path.replace(/\.ts$/, "")}`);
  expect(named.filter((specifier) => specifier.startsWith("./subgraphs/")).sort()).toEqual(declaring.sort());
});

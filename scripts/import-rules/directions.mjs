// Imports point one way: from the command line to the server, to the gateway, facade and modules, and to the kernel.
import ts from "typescript";
import { partOf } from "./sources.mjs";

/** The other parts that each part may import. */
const MAY_IMPORT = {
  kernel: [],
  subgraphs: ["kernel"],
  gateway: ["kernel"],
  "rest-facade": ["kernel", "schema"],
  dashboard: ["schema"],
  server: ["kernel", "subgraphs", "gateway", "rest-facade", "schema"],
  cli: ["kernel", "server"],
};
const READERS_OF_PORTS = ["subgraphs", "rest-facade", "server"];

const topOf = (path) => path.split("/")[0];
const isPort = (path) => /^subgraphs\/[^/]+\/port(\.ts)?$/.test(path);

function problemWith(file, { path, isTypes }) {
  if (path === null || partOf(path) === partOf(file)) return null;
  // Demo data goes through the graph, as any client does.
  if (/^subgraphs\/[^/]+\/demo\//.test(file) && topOf(path) === "schema") return null;
  if (isPort(path) && READERS_OF_PORTS.includes(topOf(file)))
    return isTypes ? null : `use "import type" for ${path}, which is another module's port`;
  return MAY_IMPORT[topOf(file)].includes(topOf(path)) ? null : `${partOf(file)} may not import ${partOf(path)}`;
}

function holdsCode(file, text) {
  const isDeclaration = (statement) =>
    ts.isInterfaceDeclaration(statement) ||
    ts.isTypeAliasDeclaration(statement) ||
    ts.isModuleDeclaration(statement) ||
    statement.importClause?.isTypeOnly ||
    statement.isTypeOnly;
  return !ts.createSourceFile(file, text, ts.ScriptTarget.Latest).statements.every(isDeclaration);
}

export function directionProblems(sources) {
  return sources.flatMap(({ file, text, imports }) =>
    [
      ...imports.map((imported) => problemWith(file, imported)),
      isPort(file) && holdsCode(file, text) && "a port holds only types",
    ]
      .filter(Boolean)
      .map((problem) => `${file}: ${problem}`),
  );
}

import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";

const ROUTE = "rest-facade/hotel/rooms.routes.ts";
const CASES = [
  [ROUTE, 'import { type Context } from "#kernel";', ["Context"]],
  [ROUTE, 'import { notFound, transact as notFound2 } from "#kernel";', ["transact"]],
  [ROUTE, 'import * as kernel from "#kernel";', ["*"]],
  [ROUTE, 'export { blobsOf } from "../../kernel/blobs";', ["blobsOf"]],
  [ROUTE, 'const { admit } = await import("#kernel/http");', ["*"]],
  [ROUTE, 'import { routeWithContext } from "../route-with-context";', ["rest-facade/route-with-context"]],
  [ROUTE, 'import { answerRoute } from "../handle-route";', ["rest-facade/handle-route"]],
  [ROUTE, 'import { stringify } from "csv-stringify/sync"; require("pdfkit");', ["csv-stringify/sync", "pdfkit"]],
  ["rest-facade/hotel/invoice/invoice.routes.ts", 'import { budgetOf } from "#kernel";', ["budgetOf"]],
  [ROUTE, 'import { Failure } from "#kernel"; import type { Dialect } from "../contract";', []],
  ["rest-facade/hotel/integrators/run-bulk.ts", 'import { transact } from "#kernel";', []],
];

test("a route may import nothing that reaches data, unless it is a named exception", () => {
  const script = `import { facadeProblems } from "${pathToFileURL(`${__dirname}/../scripts/import-rules/facade.mjs`)}";
    console.log(JSON.stringify(${JSON.stringify(CASES)}.map(([file, text]) => facadeProblems(file, text))));`;
  const found = JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" }));
  expect(found.map((problems) => problems.map((problem) => /import (\S+)/.exec(problem)[1]))).toEqual(
    CASES.map(([, , refused]) => refused),
  );
});

// A route gets the request and a way to run operations. So a contract's files import only what can reach no data.
import { posix } from "node:path";
import ts from "typescript";

/** The files that serve and describe routes, and so hold the context. */
const SERVERS =
  /^rest-facade\/((audit-route|caller|contract|handle-route|index|route-usage|route-with-context|serve-\w+)\.ts$|openapi\/)/;

/** The atomic bulk route runs other routes in one transaction. */
const EXCEPTIONS = /^rest-facade\/hotel\/integrators\/(bulk\.routes|bulk-items|run-bulk)\.ts$/;

/** Files are drawn behind the graph, where its other clients get them too. */
const DRAWING = /^(pdfkit|fontkit|csv-stringify)(\/|$)/;

/** The kernel's constants, errors and pure functions that mapping needs. */
const HARMLESS = new Set(
  `Actor basicCredentials conflict credentialsFrom CustomValue decimalText DEFAULT_PAGE_SIZE defineSettings setting
  END_TIME Failure FailureKind
  FieldProblem forbidden gone groupBy HTTP_STATUS idempotencyKey invalid invalidField isAtLeast isRecord notFound
  OPENING_DAYS optional parseInput UPLOAD_LIMITS RateVerdict RateWindow refused Role ROLES sha256 snakeCase
  START_TIME unauthenticated unixSeconds withoutFloatError`.split(/\s+/),
);

/** The names that a statement takes from its module, with `*` for all of them. */
function namesTaken(statement) {
  const bindings = statement.importClause?.namedBindings ?? statement.exportClause;
  return bindings?.elements?.map(({ name, propertyName = name }) => propertyName.text) ?? ["*"];
}

function importsOf(file, text) {
  const declared = ts
    .createSourceFile(file, text, ts.ScriptTarget.Latest)
    .statements.filter(({ moduleSpecifier }) => moduleSpecifier)
    .map((statement) => ({
      from: statement.moduleSpecifier.text,
      start: statement.pos,
      end: statement.end,
      names: namesTaken(statement),
      isTypeOnly: statement.importClause?.isTypeOnly ?? statement.isTypeOnly,
    }));
  // `import()` and `require` take the whole module.
  const called = ts
    .preProcessFile(text, true, true)
    .importedFiles.filter(({ pos }) => !declared.some(({ start, end }) => start <= pos && pos < end))
    .map(({ fileName }) => ({ from: fileName, names: ["*"] }));
  return [...declared, ...called];
}

export function facadeProblems(file, text) {
  if (!file.startsWith("rest-facade/") || SERVERS.test(file) || EXCEPTIONS.test(file)) return [];
  return importsOf(file, text).flatMap(({ from, names, isTypeOnly }) => {
    const path = from.startsWith(".") ? posix.join(posix.dirname(file), from) : from;
    if (/^#?kernel/.test(path))
      return names
        .filter((name) => !HARMLESS.has(name))
        .map((name) => `${file}: a route only maps, so it may not import ${name} from the kernel; run an operation`);
    const isForbidden =
      DRAWING.test(path) || path === "rest-facade/route-with-context" || (SERVERS.test(`${path}.ts`) && !isTypeOnly);
    return isForbidden ? [`${file}: a route only maps, so it may not import ${path}`] : [];
  });
}

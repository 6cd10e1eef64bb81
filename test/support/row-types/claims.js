// Finds each call that claims a type for the rows of some SQL, with the TypeScript compiler.
const { join, relative } = require("node:path");
const ts = require("typescript");

const ROOT = join(__dirname, "../../..");
const READERS = ["rows", "row", "write", "run"];
const SOURCES = ["withJoins", "defineShape"];

/** Without `files`, of the whole product. */
function programOf(files) {
  const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(join(ROOT, "tsconfig.json"), {}, ts.sys);
  const claiming = new RegExp(`\\b(${[...READERS, ...SOURCES].join("|")})[<(]`);
  const wanted = (files ?? fileNames).filter(
    (file) => !/^(bench|scripts)/.test(relative(ROOT, file)) && claiming.test(ts.sys.readFile(file)),
  );
  // Every file is a root, as one may add to another's interface.
  const program = ts.createProgram(files ?? fileNames, options);
  return { checker: program.getTypeChecker(), sourceFiles: wanted.map((file) => program.getSourceFile(file)) };
}

function rowTypeOf(checker, call, name) {
  if (SOURCES.includes(name)) {
    const row = checker.getTypeAtLocation(call).getProperty("row");
    return row && checker.getNonNullableType(checker.getTypeOfSymbol(row));
  }
  const [query] = call.arguments;
  if (call.arguments.length !== 1 || checker.getTypeAtLocation(query).symbol?.name !== "Sql") return undefined;
  const result = checker.getNonNullableType(checker.getAwaitedType(checker.getTypeAtLocation(call)));
  return checker.isArrayType(result) ? checker.getTypeArguments(result)[0] : result;
}

/** A call that passes on its own caller's type, or asks for no column, claims nothing. */
function claimsColumns(checker, type) {
  if (!type || !(type.flags & ts.TypeFlags.StructuredType)) return false;
  return type.isUnion()
    ? type.types.every((member) => claimsColumns(checker, member))
    : type.getProperties().length > 0;
}

/** Each claim has its `place` for people, its row `type`, and `covers` to tell whether a stack frame is that call. */
function findClaims(files) {
  const { checker, sourceFiles } = programOf(files);
  const claims = [];
  for (const file of sourceFiles) {
    const lineOf = (position) => file.getLineAndCharacterOfPosition(position).line + 1;
    const visit = (node) => {
      const name = ts.isCallExpression(node) && (node.expression.name ?? node.expression);
      const type = name && [...READERS, ...SOURCES].includes(name.text) && rowTypeOf(checker, node, name.text);
      if (claimsColumns(checker, type)) {
        const covers = ({ path, line, column }) => {
          if (relative(path, file.fileName) !== "") return false;
          const position = file.getLineStarts()[line - 1] + column - 1;
          return position >= name.getStart() && position < node.arguments.pos;
        };
        claims.push({ place: `${relative(ROOT, file.fileName)}:${lineOf(name.getStart())}`, type, covers });
      }
      ts.forEachChild(node, visit);
    };
    visit(file);
  }
  return { checker, claims };
}

module.exports = { findClaims };

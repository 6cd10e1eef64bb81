// Compares a kind of value, as record.js notes it, with a TypeScript type.
const { TypeFlags, SymbolFlags } = require("typescript");

const PRIMITIVES = { string: TypeFlags.StringLike, number: TypeFlags.NumberLike, boolean: TypeFlags.BooleanLike };

const isList = (checker, type) => checker.isArrayType(type) || checker.isTupleType(type);

/** Whether the type is of the right sort, leaving aside what is inside it. */
function isSameSort(checker, kind, type) {
  if (kind === null) return Boolean(type.flags & TypeFlags.Null);
  if (typeof kind === "string" && type.isIntersection())
    return type.types.some((part) => isSameSort(checker, kind, part));
  if (typeof kind === "string")
    return kind in PRIMITIVES ? Boolean(type.flags & PRIMITIVES[kind]) : type.symbol?.name === kind;
  if (Array.isArray(kind)) return isList(checker, type);
  const isObject = type.flags & (TypeFlags.Object | TypeFlags.Intersection | TypeFlags.NonPrimitive);
  return Boolean(isObject) && !isList(checker, type) && type.symbol?.name !== "Date";
}

function innerMisfits(checker, kind, type, path) {
  if (kind === null || typeof kind === "string") return [];
  if (Array.isArray(kind))
    return kind.flatMap((item) => misfits(checker, item, type.getNumberIndexType(), `${path}[]`));
  const values = type.getStringIndexType();
  if (values) return Object.values(kind).flatMap((item) => misfits(checker, item, values, `${path}.*`));
  return type.getProperties().flatMap((property) => {
    const inner = `${path}.${property.name}`;
    if (property.name in kind) return misfits(checker, kind[property.name], checker.getTypeOfSymbol(property), inner);
    return property.flags & SymbolFlags.Optional ? [] : [`${inner} is missing`];
  });
}

/** Each way in which a value of this kind is not of the type, in words. */
function misfits(checker, kind, type, path) {
  if (type.flags & (TypeFlags.Any | TypeFlags.Unknown | TypeFlags.Never | TypeFlags.Instantiable)) return [];
  const fitting = (type.isUnion() ? type.types : [type]).filter((member) => isSameSort(checker, kind, member));
  if (fitting.length === 0) {
    const found = typeof kind === "string" || kind === null ? kind : Array.isArray(kind) ? "a list" : "an object";
    return [`${path} is ${found}, not ${checker.typeToString(type)}`];
  }
  const ways = fitting.map((member) => innerMisfits(checker, kind, member, path));
  return ways.reduce((best, way) => (way.length < best.length ? way : best));
}

module.exports = { misfits };

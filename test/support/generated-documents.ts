import {
  GraphQLBoolean,
  GraphQLNonNull,
  getNamedType,
  getNullableType,
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
} from "graphql";

/** Names that the planner, the compiler or JavaScript itself has a use for. */
const VARIABLE_NAMES = ["representations", "constructor", "a0", "input", "_disguised_key0", "toString"];
const ALIASES = ["id", "name", "constructor", "toString", "_disguised_", "_entities", "index"];
const SCALARS = {
  Int: [1, 2, 3],
  Float: [1.5],
  String: ["a", "e"],
  Boolean: [true, false],
  Date: ["2020-01-01", "2030-06-01"],
  DateTime: ["2020-01-01T00:00:00Z", "2040-01-01T09:00:00+07:00"],
};
const CONDITION = new GraphQLNonNull(GraphQLBoolean);
const isRequired = ({ type, defaultValue }) => isNonNullType(type) && defaultValue === undefined;

/** Writes one valid document and its variables. `pick(count)` gives a number below the count. */
export class DocumentWriter {
  declarations = [];
  variables = {};
  fragments = [];
  /** What each name in the result stands for, so that no two fields clash. */
  meanings = new Map();
  fieldsLeft = 30;

  constructor(schema, pick) {
    Object.assign(this, { schema, pick });
  }

  oneIn = (count) => this.pick(count) === 0;
  oneOf = (choices) => choices[this.pick(choices.length)];

  /** The variable is sent, left out, sent as null or left to its default, as far as its place allows. */
  variable(type, value, literal, mayBeAbsent) {
    const unused = VARIABLE_NAMES.filter((name) => !this.declarations.some((text) => text.startsWith(`$${name}:`)));
    const name = unused.length > 0 && this.oneIn(2) ? this.oneOf(unused) : `v${this.declarations.length}`;
    const way = this.oneOf(["sent", "sent", "default", ...(mayBeAbsent ? ["left out", "left out", "null"] : [])]);
    const declared = way === "default" ? `${getNullableType(type)} = ${literal}` : type;
    this.declarations.push(`$${name}: ${declared}`);
    if (way === "sent" || way === "null") this.variables[name] = way === "sent" ? value : null;
    return `$${name}`;
  }

  /** A literal, a variable, or a literal that holds variables. Undefined if no good value is known. */
  value({ name, type }, samples = {}) {
    const bare = getNullableType(type);
    if (isInputObjectType(bare)) {
      const fields = Object.values(bare.getFields()).filter((field) => isRequired(field) || this.oneIn(2));
      const written = fields.map((field) => [field, this.value(field, samples)]);
      if (written.some(([field, text]) => isRequired(field) && !text)) return undefined;
      return `{ ${written.flatMap(([field, text]) => (text ? `${field.name}: ${text}` : [])).join(" ")} }`;
    }
    const leaf = getNamedType(type);
    const choices = samples[name] ?? (isEnumType(leaf) ? leaf.getValues().map((own) => own.name) : SCALARS[leaf.name]);
    if (!choices?.length) return undefined;
    const value = this.oneOf(choices);
    const literal = isEnumType(leaf) ? value : JSON.stringify(value);
    if (this.oneIn(3)) return literal;
    // One item stands for a list of it.
    return this.variable(type, isListType(bare) && this.oneIn(2) ? [value] : value, literal, !isNonNullType(type));
  }

  directives() {
    if (!this.oneIn(4)) return "";
    const conditions = this.declarations.filter((text) => /: Boolean(!| = )/.test(text));
    const condition = () => {
      if (conditions.length > 0 && this.oneIn(2)) return this.oneOf(conditions).split(":")[0];
      const value = this.oneIn(2);
      return this.oneIn(5) ? value : this.variable(CONDITION, value, value, false);
    };
    return this.oneOf([["include"], ["skip"], ["skip", "include"]])
      .map((name) => ` @${name}(if: ${condition()})`)
      .join("");
  }

  /** The field with its arguments, under a name that no other field of the document has. */
  call(field, args) {
    const call = field.name + (args.length > 0 ? `(${args.join(", ")})` : "");
    const meaning = `${call} ${field.type}`;
    const wanted = this.oneIn(6) ? this.oneOf(ALIASES) : field.name;
    const key = (this.meanings.get(wanted) ?? meaning) === meaning ? wanted : `f${this.meanings.size}`;
    this.meanings.set(key, meaning);
    return key === field.name ? call : `${key}: ${call}`;
  }

  field(field, depth, selection) {
    this.fieldsLeft--;
    const args = field.args
      .filter(({ name }) => name === "first" || (name !== "after" && this.oneIn(3)))
      .flatMap((arg) => {
        const value = this.value(arg, { after: [] });
        return value ? `${arg.name}: ${value}` : [];
      });
    const type = getNamedType(field.type);
    const inner = isLeafType(type) ? "" : ` { ${selection?.() ?? this.selections(type, depth - 1)} }`;
    return this.call(field, args) + this.directives() + inner;
  }

  /** Often one that the document already has, which is where executors go wrong. */
  spread(type, depth) {
    const known = this.fragments.filter((fragment) => fragment.type === type && fragment.depth <= depth);
    if (known.length === 0 || this.oneIn(3)) {
      const selections = this.selections(type, depth);
      known.splice(0, known.length, { type, depth, selections, name: `F${this.fragments.length}` });
      this.fragments.push(known[0]);
    }
    return `...${this.oneOf(known).name}${this.directives()}`;
  }

  selections(type, depth) {
    const usable = Object.values(type.getFields()).filter(({ args }) => !args.some(isRequired));
    const leaves = usable.filter((field) => isLeafType(getNamedType(field.type)));
    const links = usable.filter((field) => !leaves.includes(field));
    const typename = { name: "__typename", type: this.schema.getType("String"), args: [] };
    const related = isAbstractType(type) ? this.schema.getPossibleTypes(type) : type.getInterfaces();
    const selection = () => {
      const way = this.fieldsLeft > 0 ? this.pick(10) : 0;
      if (way >= 6 && depth > 0 && links.length > 0) return this.field(this.oneOf(links), depth);
      const on = related.length > 0 && this.oneIn(2) ? this.oneOf(related) : type;
      if (way === 5 || way === 4) return this.fieldsLeft-- && this.spread(on, depth);
      if (way === 3) {
        this.fieldsLeft--;
        return `... ${on === type && this.oneIn(2) ? "" : `on ${on}`}${this.directives()} { ${this.selections(on, depth)} }`;
      }
      return this.field(this.oneOf([...leaves, typename]), depth);
    };
    const items = "nodes" in type.getFields() && depth >= 0 ? [this.field(type.getFields().nodes, depth + 1)] : [];
    return [...items, ...Array.from({ length: 1 + this.pick(3) }, selection)].join(" ");
  }

  /** A query that follows these fields from the root, and then goes where it will. */
  query(path) {
    const along = (type, [name, ...rest]) => {
      const field = type.getFields()[name];
      return this.field(field, 3, rest.length > 0 ? () => along(getNamedType(field.type), rest) : undefined);
    };
    const root = this.schema.getQueryType();
    return this.request("query", `${along(root, path)} ${this.oneIn(4) ? this.selections(root, 1) : ""}`);
  }

  request(kind, selections) {
    const fragments = this.fragments.map((own) => `fragment ${own.name} on ${own.type} { ${own.selections} }`);
    const body = `{ ${selections} } ${fragments.join(" ")}`;
    const used = this.declarations.filter((text) => new RegExp(`\\${text.split(":")[0]}\\b`).test(body));
    return { query: `${kind} ${used.length > 0 ? `(${used.join(", ")})` : ""} ${body}`, variables: this.variables };
  }
}

export interface JsonSchema {
  readonly $ref?: string;
  readonly type?: string | string[];
  readonly format?: string;
  readonly const?: unknown;
  readonly enum?: unknown[];
  readonly anyOf?: JsonSchema[];
  readonly oneOf?: JsonSchema[];
  readonly allOf?: JsonSchema[];
  readonly properties?: Record<string, JsonSchema>;
  readonly additionalProperties?: JsonSchema | boolean;
  readonly required?: string[];
  readonly items?: JsonSchema;
}

/** One kind of value that a schema allows. No type means any value. */
type Variant = JsonSchema & { readonly type?: string };
export type Definitions = Readonly<Record<string, JsonSchema>>;

const CEILINGS = ["maximum", "exclusiveMaximum", "maxLength", "maxItems"];
const FLOORS = ["minimum", "exclusiveMinimum", "minLength", "minItems"];

function merged(first: Variant, second: Variant): Variant {
  const required = [...(first.required ?? []), ...(second.required ?? [])];
  return {
    ...first,
    ...second,
    type: second.type ?? first.type,
    required,
    properties: { ...first.properties, ...second.properties },
  };
}

function variantsOf(schema: JsonSchema, definitions: Definitions): Variant[] {
  const { $ref, anyOf, oneOf, allOf = [], type, ...own } = schema;
  const values = "const" in own ? { enum: [own.const] } : {};
  const expand = (part: JsonSchema): Variant[] => variantsOf(part, definitions);
  const choices = anyOf ?? oneOf;
  const parts = [
    ...($ref ? [expand(definitions[$ref.split("/").at(-1) ?? ""] ?? {})] : []),
    ...(choices ? [choices.flatMap(expand)] : []),
    ...allOf.map(expand),
  ];
  return parts.reduce(
    (all, part) => all.flatMap((first) => part.map((second) => merged(first, second))),
    [type].flat().map((one): Variant => ({ ...own, ...values, type: one })),
  );
}

function covers(wide: Variant, narrow: Variant): boolean {
  return !wide.type || wide.type === narrow.type || (wide.type === "number" && narrow.type === "integer");
}

/** Finds what would break a client: a request must take all that it took, and a reply give all that it gave. */
export class SchemaComparison {
  private readonly open = new Set<string>();

  constructor(
    private readonly direction: "request" | "reply",
    private readonly oldDefinitions: Definitions,
    private readonly newDefinitions: Definitions,
  ) {}

  breaks(path: string, before: JsonSchema, after: JsonSchema): string[] {
    // A type that contains itself is compared once.
    const pair = JSON.stringify([before, after]);
    if (this.open.has(pair)) return [];
    this.open.add(pair);
    const olds = variantsOf(before, this.oldDefinitions);
    const news = variantsOf(after, this.newDefinitions);
    const problems = [...this.lostValues(path, olds, news), ...this.unmatched(path, olds, news)];
    this.open.delete(pair);
    return problems;
  }

  private lostValues(path: string, olds: Variant[], news: Variant[]): string[] {
    const isAllowed = (old: Variant, value: unknown): boolean =>
      news.some((next) => (next.enum ? next.enum.includes(value) : covers(next, old)));
    return olds.flatMap((old) =>
      (old.enum ?? [])
        .filter((value) => !isAllowed(old, value))
        .map((value) => `${path} lost the value ${JSON.stringify(value)}`),
    );
  }

  /** Each kind of value that can be sent must suit the side that receives it. Of a union, the closest member counts. */
  private unmatched(path: string, olds: Variant[], news: Variant[]): string[] {
    const isRequest = this.direction === "request";
    const [sent, received] = isRequest ? [olds, news] : [news, olds];
    const typesOf = (variants: Variant[]): string =>
      [...new Set(variants.map(({ type }) => type ?? "any"))].join(" or ");
    return sent.flatMap((value) => {
      const outcomes = received
        .filter((receiver) => covers(receiver, value))
        .map((receiver) =>
          isRequest ? this.requestBreaks(path, value, receiver) : this.replyBreaks(path, receiver, value),
        );
      return (
        outcomes.toSorted((first, second) => first.length - second.length)[0] ?? [
          `${path} changed type from ${typesOf(olds)} to ${typesOf(news)}`,
        ]
      );
    });
  }

  private requestBreaks(path: string, old: Variant, next: Variant): string[] {
    const limit = (variant: Variant, name: string, none: number): number => Reflect.get(variant, name) ?? none;
    const tighter = [
      ...CEILINGS.filter((name) => limit(next, name, Infinity) < limit(old, name, Infinity)),
      ...FLOORS.filter((name) => limit(next, name, -Infinity) > limit(old, name, -Infinity)),
      ...(next.enum && !old.enum ? ["list of values"] : []),
      ...(next.format && next.format !== old.format ? ["format"] : []),
    ];
    return [
      ...tighter.map((name) => `${path} has a narrower ${name}`),
      ...(next.required ?? [])
        .filter((name) => !old.required?.includes(name))
        .map((name) => `${path}.${name} is now required`),
      ...this.memberBreaks(path, old, next),
    ];
  }

  private replyBreaks(path: string, old: Variant, next: Variant): string[] {
    const optional = (old.required ?? []).filter((name) => next.properties?.[name] && !next.required?.includes(name));
    return [
      ...(old.format && old.format !== next.format ? [`${path} is no longer a ${old.format}`] : []),
      ...optional.map((name) => `${path}.${name} may now be missing`),
      ...this.memberBreaks(path, old, next),
    ];
  }

  private memberBreaks(path: string, old: Variant, next: Variant): string[] {
    if (!old.type || !next.type) return [];
    const [oldRest, newRest] = [old.additionalProperties, next.additionalProperties];
    return [
      ...Object.entries(old.properties ?? {}).flatMap(([name, before]) => {
        const after = next.properties?.[name];
        return after ? this.breaks(`${path}.${name}`, before, after) : [`${path}.${name} was removed`];
      }),
      ...(old.items || next.items ? this.breaks(`${path}[]`, old.items ?? {}, next.items ?? {}) : []),
      ...(typeof oldRest === "object" && typeof newRest === "object" ? this.breaks(`${path}.*`, oldRest, newRest) : []),
    ];
  }
}

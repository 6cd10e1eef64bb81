import { Arg, createParameterDecorator, Directive, Extensions, Field, ID, ObjectType } from "type-graphql";
import type { z } from "zod";
import { everyone, type OperationRule, type RowRule, withParent } from "../access/access";
import type { Context } from "../context/context";
import type { Loader } from "../context/loaders";
import { declarationOf } from "../inputs/input-types";
import { id, line, parseInput } from "../inputs/inputs";
import { type DateRange, daysToCharge } from "../values/dates";
import type { Compute } from "./computed";
import "reflect-metadata";

export interface WriteOptions {
  readonly keyRequired?: boolean;
  /** The tenant that a key belongs to, for a mutation whose callers act for none. */
  tenantOf?(ctx: Context, args: never): Promise<string | null>;
  /** Which results count as failures, and so are not stored under their key. */
  isFailure?(result: never): boolean;
}

/** What the decorators leave on a type or field for `buildSubgraph`. */
export interface Declarations {
  readonly access?: OperationRule | RowRule<never>;
  readonly load?: Loader<object | null>;
  readonly write?: WriteOptions;
  readonly compute?: Compute;
  /** Set on a field that another module of the subgraph has added to the type. */
  readonly isAdded?: boolean;
  readonly work?: (args: never, ctx: Context) => number;
}

/**
 * What a field does beyond returning its values, in the units of kernel/context/work.ts. It is charged before the field runs,
 * so the arguments have their GraphQL types but are not yet validated. Work that depends on stored data uses `doWork`.
 */
export function Work<Args>(
  units: number | ((args: Args, ctx: Context) => number),
): MethodDecorator & PropertyDecorator {
  return Extensions({ work: typeof units === "number" ? () => units : units }) as MethodDecorator & PropertyDecorator;
}

/** A report reads every sale of its days, however few figures it returns. Ten fit at the longest range. */
export function reportWork(range: DateRange): number {
  return 2000 + 50 * daysToCharge(range);
}

/** Who may call an operation or read a field. On a field it replaces the rule of its type. */
export function Access(access: OperationRule | RowRule<never>): MethodDecorator & PropertyDecorator {
  return Extensions({ access }) as MethodDecorator & PropertyDecorator;
}

function objectType(
  name: string,
  description: string | undefined,
  declarations: Declarations,
  directive?: string,
): ClassDecorator {
  return (target) => {
    ObjectType(name, { description, simpleResolvers: true })(target);
    Extensions({ ...declarations })(target);
    if (directive) Directive(directive)(target);
  };
}

export interface EntityOptions<Row> {
  readonly description: string;
  /** Guards every field that has no rule of its own. */
  readonly access: RowRule<NoInfer<Row>>;
  readonly load: Loader<Row | null>;
}

/** A type that this subgraph owns and others can refer to by id. */
export function Entity<Row extends object>(
  name: string,
  { description, access, load }: EntityOptions<Row>,
): ClassDecorator {
  return objectType(name, description, { access, load }, '@key(fields: "id")');
}

/** A type with no identity across subgraphs, such as a payload. `shared` if several subgraphs return it. */
export function Value(name: string, description: string, { shared = false } = {}): ClassDecorator {
  return objectType(name, description, { access: withParent }, shared ? "@shareable" : undefined);
}

export interface Reference {
  readonly id: string;
}

/**
 * Another subgraph's entity: return `{ id }` to link to it, or add fields with a resolver.
 * Only the id is known here, so an added field must declare its own rule and filter what it returns,
 * unless `load` fetches the row through a port and gives null for one that the caller may not see.
 */
export function foreignEntity(
  name: string,
  load: Loader<Reference | null> = async (_ctx, id) => ({ id }),
): new () => Reference {
  class Foreign {
    declare readonly id: string;
  }
  Field(() => ID)(Foreign.prototype, "id");
  Access(everyone)(Foreign.prototype, "id");
  objectType(name, undefined, { load }, '@key(fields: "id")')(Foreign);
  return Foreign;
}

/** An argument that is declared, validated and normalised by one schema. */
export function Argument(name: string, schema: z.ZodType): ParameterDecorator {
  const { type, options } = declarationOf(schema);
  return createParameterDecorator(({ args }) => parseInput(schema, args[name], name), {
    arg: { name, typeFunc: type, options },
  }) as ParameterDecorator;
}

export function Input(schema: z.ZodType): ParameterDecorator {
  return Argument("input", schema);
}

export function Id(description: string, name = "id"): ParameterDecorator {
  return Argument(name, id.describe(description));
}

export const idempotencyKey: z.ZodString = line(255).describe(
  "A value unique to this request, such as a UUID. A repeat with the same key and input gets the first result.",
);

const AFTER_OTHER_PARAMETERS = 99;

/** Runs a mutation in a transaction, which it receives as its context, and gives it an `idempotencyKey` argument. */
export function Write(write: WriteOptions = {}): MethodDecorator {
  return (target, method, descriptor) => {
    const options = { description: idempotencyKey.description, nullable: !write.keyRequired };
    Arg("idempotencyKey", () => String, options)(target, method, AFTER_OTHER_PARAMETERS);
    Extensions({ write })(target, method, descriptor);
  };
}

import { Field, Float, ID, Int } from "type-graphql";
import { type Loader, optional, type RowRule } from "#kernel";
import { Access, Argument, Computed, DateScalar, DateTimeScalar } from "#kernel/graphql";
import { keyOf } from "./rows";

interface Nullability {
  readonly nullable?: boolean;
}

export const NULLABLE: Nullability = { nullable: true };

type FieldDecorator = (description: string, options?: Nullability) => PropertyDecorator;

function fieldOf(type: object): FieldDecorator {
  return (description, options) => Field(() => type, { description, ...options });
}

export const Text: FieldDecorator = fieldOf(String);
export const Count: FieldDecorator = fieldOf(Int);
export const Percent: FieldDecorator = fieldOf(Float);
export const Flag: FieldDecorator = fieldOf(Boolean);
export const Day: FieldDecorator = fieldOf(DateScalar);
export const Moment: FieldDecorator = fieldOf(DateTimeScalar);

/** A field that loads what the row's `key` property refers to. */
export function Link(
  type: () => object,
  load: Loader<unknown>,
  key: string,
  description: string,
  options?: Nullability,
): PropertyDecorator {
  return Computed(type, { description, ...options }, (row: Record<string, string>, ctx) => load(ctx, row[key] ?? ""));
}

/** Gives a type its `id` and `number`, under a rule of their own if one is given. */
export function Keys(rule?: RowRule<never>): ClassDecorator {
  return ({ prototype }) => {
    fieldOf(ID)("Its id.")(prototype, "id");
    Count("Its id in the hotel REST API. Hotel operations take it in place of the id.")(prototype, "number");
    if (rule) for (const field of ["id", "number"]) Access(rule)(prototype, field);
  };
}

export function Key(what: string, name = "id"): ParameterDecorator {
  return Argument(name, keyOf(what));
}

export function PropertyKey(
  description = "The property's id or number. The tenant's first, if left out.",
): ParameterDecorator {
  return Argument("propertyId", optional(keyOf("the property")).describe(description));
}

/** For a `save` mutation, which replaces a row or makes one. */
export function ReplacedKey(): ParameterDecorator {
  return Argument(
    "id",
    optional(keyOf("the row")).describe("The id or number of the one to replace. A new one is made if left out."),
  );
}

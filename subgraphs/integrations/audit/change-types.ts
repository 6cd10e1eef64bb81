import { Extensions, Field, Float, ID, InterfaceType, ObjectType } from "type-graphql";
import { type Context, type Money, withParent } from "#kernel";
import { Computed, connectionOf, DateScalar, DateTimeScalar, MoneyType, Value } from "#kernel/graphql";
import { AuditAction, type AuditChange } from "./audit-change.entity";
import { type AuditValue, changedFields } from "./changed-fields";
import { readableTypes } from "./find-audit-changes";

@InterfaceType("AuditValue", { description: "What a field held. Each kind of value has its own type." })
abstract class ValueInterface {
  @Field(() => String, { description: "The value as text to show." })
  text!: string;
}

function ValueKind(name: AuditValue["__typename"], description: string): ClassDecorator {
  return (target) => {
    ObjectType(name, { description, implements: ValueInterface, simpleResolvers: true })(target);
    Extensions({ access: withParent })(target);
  };
}

@ValueKind("AuditText", "Text, an id, or one of a set of values such as a status, which is in lower case.")
export class TextType extends ValueInterface {}

@ValueKind("AuditNumber", "A count, a measure or a percentage.")
export class NumberType extends ValueInterface {
  @Field(() => Float, { description: "The number." })
  number!: number;
}

@ValueKind("AuditFlag", "Yes or no.")
export class FlagType extends ValueInterface {
  @Field(() => Boolean, { description: "The answer." })
  flag!: boolean;
}

@ValueKind("AuditDate", "A calendar date.")
export class DateType extends ValueInterface {
  @Field(() => DateScalar, { description: "The date." })
  date!: string;
}

@ValueKind("AuditInstant", "An instant.")
export class InstantType extends ValueInterface {
  @Field(() => DateTimeScalar, { description: "The instant." })
  instant!: Date;
}

@ValueKind("AuditMoney", "An amount of money.")
export class AmountType extends ValueInterface {
  @Field(() => MoneyType, { description: "The amount." })
  money!: Money;
}

@ValueKind("AuditList", "A list of plain values, such as scopes.")
export class ListType extends ValueInterface {
  @Field(() => [String], { description: "Its items." })
  items!: string[];
}

@Value("AuditFieldChange", "One field that changed.")
class FieldChangeType {
  @Field(() => String, { description: "Its name as it is stored. A part of it has a path, such as `rooms.0.adults`." })
  name!: string;

  @Field(() => Boolean, {
    description: "Whether its values are left out, because it is a secret or the caller may not read such a thing.",
  })
  hidden!: boolean;

  @Field(() => ValueInterface, { nullable: true, description: "What it held. Null if nothing, or if it is hidden." })
  before!: AuditValue | null;

  @Field(() => ValueInterface, { nullable: true, description: "What it got. Null if nothing, or if it is hidden." })
  after!: AuditValue | null;
}

function mayRead({ subjectType, tenantId }: AuditChange, ctx: Context): boolean {
  return ctx.memo(`audit types ${tenantId}`, () => readableTypes(ctx, tenantId)).includes(subjectType);
}

@Value("AuditSubject", "A thing that was changed. It may no longer exist.")
class SubjectType {
  @Computed(
    () => String,
    { description: "What it is, such as `Webhook`." },
    ({ subjectType }: AuditChange) => subjectType,
  )
  type!: string;

  @Computed(
    () => ID,
    { description: "Its id." },
    ({ subjectId }: AuditChange) => subjectId,
  )
  id!: string;

  @Computed(
    () => String,
    {
      nullable: true,
      description: "Its name, reference or date then. Null if it has none, or the caller may not read such a thing.",
    },
    (change: AuditChange, ctx) => (mayRead(change, ctx) ? change.label : null),
  )
  label!: string | null;
}

@Value("AuditChange", "One write to one thing. A mutation can write to a thing more than once.")
class ChangeType {
  @Field(() => AuditAction.type, { description: "What happened to it." })
  action!: AuditAction;

  @Computed(
    () => SubjectType,
    { description: "The thing." },
    (change: AuditChange) => change,
  )
  subject!: SubjectType;

  @Computed(
    () => [FieldChangeType],
    { description: "The fields that changed. For a thing that was made or removed, all that have a value." },
    (change: AuditChange, ctx) => changedFields(change, mayRead(change, ctx)),
  )
  fields!: FieldChangeType[];
}

export const AuditChangeConnection: object = connectionOf("AuditChange", ChangeType);

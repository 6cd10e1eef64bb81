import { Field } from "type-graphql";
import { SkipReason } from "../inputs/repeat-rule";
import { DateScalar } from "../inputs/scalars";
import { Value } from "./decorators";

@Value("SkippedStart", "A start of a repeat rule for which nothing was made.", { shared: true })
export class SkippedStartType {
  @Field(() => DateScalar, { description: "Its local date." })
  date!: string;

  @Field(() => String, { description: "Its local time, as HH:MM." })
  time!: string;

  @Field(() => SkipReason.type, { description: "Why." })
  reason!: SkipReason;
}

import { Field } from "type-graphql";
import { OpeningDay } from "../inputs/opening-hours";
import { Value } from "./decorators";

@Value("WeeklyPeriod", "Wall-clock times that recur each week.", { shared: true })
export class WeeklyPeriodType {
  @Field(() => OpeningDay.type, { description: "The day on which it starts." })
  day!: OpeningDay;

  @Field(() => String, { description: "Its start, as HH:MM." })
  from!: string;

  @Field(() => String, { description: "Its end, as HH:MM. At or before the start means the next day." })
  until!: string;
}

@Value("CustomValue", "A value that a client keeps with a record, and that Foyer does not interpret.", { shared: true })
export class CustomValueType {
  @Field(() => String, { description: "Its name." })
  key!: string;

  @Field(() => String, { description: "Its value as JSON text." })
  json!: string;
}

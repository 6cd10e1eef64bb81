import { Ctx, Field, Int, Mutation, Resolver } from "type-graphql";
import { type Repeated, repeatWork, type Transaction } from "#kernel";
import { Access, Id, Input, SkippedStartType, Value, Work, Write } from "#kernel/graphql";
import { writeCatalogue } from "../access";
import { RepeatDeparturesInput, repeatDepartures } from "./repeat-departures";

@Value("RepeatedTourDepartures", "What a repeat rule made. `TourVariant.departures` lists them.")
class RepeatedDeparturesType {
  @Field(() => Int, { description: "How many departures are new." })
  createdCount!: number;

  @Field(() => [SkippedStartType], { description: "The rule's other starts, in order." })
  skipped!: SkippedStartType[];
}

@Resolver()
export class RepeatDeparturesResolver {
  @Work(({ input }: { input: RepeatDeparturesInput }) => repeatWork(input.rule))
  @Access(writeCatalogue)
  @Write()
  @Mutation(() => RepeatedDeparturesType, {
    description:
      "Schedules a variant by a rule, all or nothing. Departures that exist stay as they are, so it is safe to repeat with a later `to`.",
  })
  repeatTourDepartures(
    @Ctx() tx: Transaction,
    @Id("The variant's id.", "variantId") variantId: string,
    @Input(RepeatDeparturesInput) input: RepeatDeparturesInput,
  ): Promise<Repeated> {
    return repeatDepartures(tx, variantId, input);
  }
}

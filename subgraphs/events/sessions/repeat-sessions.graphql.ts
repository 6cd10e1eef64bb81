import { Ctx, Field, Int, Mutation, Resolver } from "type-graphql";
import { type Repeated, repeatWork, type Transaction } from "#kernel";
import { Access, Id, Input, SkippedStartType, Value, Work, Write } from "#kernel/graphql";
import { writeCatalogue } from "../access";
import { RepeatSessionsInput, repeatSessions } from "./repeat-sessions";

@Value("RepeatedSessions", "What a repeat rule made. `Event.sessions` lists them.")
class RepeatedSessionsType {
  @Field(() => Int, { description: "How many sessions are new." })
  createdCount!: number;

  @Field(() => [SkippedStartType], { description: "The rule's other starts, in order." })
  skipped!: SkippedStartType[];
}

@Resolver()
export class RepeatSessionsResolver {
  @Work(({ input }: { input: RepeatSessionsInput }) => repeatWork(input.rule))
  @Access(writeCatalogue)
  @Write()
  @Mutation(() => RepeatedSessionsType, {
    description:
      "Adds sessions by a rule, with their days and seats, all or nothing. Sessions that exist stay as they are, so it is safe to repeat with a later `to`. It makes at most 400,000 seats.",
  })
  repeatSessions(
    @Ctx() tx: Transaction,
    @Id("The event's id.", "eventId") eventId: string,
    @Input(RepeatSessionsInput) input: RepeatSessionsInput,
  ): Promise<Repeated> {
    return repeatSessions(tx, eventId, input);
  }
}

import { Field, ObjectType } from "type-graphql";
import { DateTimeScalar } from "#kernel/graphql";

/** The fields that a personal access token and an OAuth client have alike. */
@ObjectType({ simpleResolvers: true })
export abstract class DelegateType {
  @Field(() => String, { description: "What it is for." })
  name!: string;

  @Field(() => String, { description: "The end of its secret, to tell it from others." })
  lastCharacters!: string;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was revoked." })
  revokedAt!: Date | null;

  @Field(() => DateTimeScalar, { description: "When it was made." })
  createdAt!: Date;
}

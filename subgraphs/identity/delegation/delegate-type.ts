import { Field, ID, ObjectType } from "type-graphql";
import { DateTimeScalar } from "#kernel/graphql";

/** The fields that a personal access token and an OAuth client have alike. */
@ObjectType({ simpleResolvers: true })
export abstract class DelegateType {
  @Field(() => String, { description: "What it is for." })
  name!: string;

  @Field(() => String, { description: "The end of its secret, to tell it from others." })
  lastCharacters!: string;

  @Field(() => ID, { description: "The id of the user whose rights it has a part of." })
  userId!: string;

  @Field(() => ID, {
    nullable: true,
    description: "The token or OAuth client that made it, and that it ends with. Null if none did, or none is known.",
  })
  parentId!: string | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was revoked." })
  revokedAt!: Date | null;

  @Field(() => DateTimeScalar, { description: "When it was made." })
  createdAt!: Date;
}

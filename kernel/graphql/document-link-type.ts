import { Field } from "type-graphql";
import { DateTimeScalar } from "../inputs/scalars";
import { Value } from "./decorators";

@Value("DocumentLink", "A signed link to a file, which is drawn when it is fetched.", { shared: true })
export class DocumentLinkType {
  @Field(() => String, { description: "Where to download it. Whoever has this needs no token." })
  url!: string;

  @Field(() => String, { description: "The secret in the URL, for `documentPart`." })
  grant!: string;

  @Field(() => String, { description: "A name to save it under." })
  fileName!: string;

  @Field(() => String, { description: "Its media type." })
  contentType!: string;

  @Field(() => DateTimeScalar, { description: "When the link stops working, 15 minutes after it was made." })
  expiresAt!: Date;
}

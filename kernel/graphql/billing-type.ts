import { Field } from "type-graphql";
import { Value } from "./decorators";

@Value("BillingDetails", "Who an invoice is to.", { shared: true })
export class BillingDetailsType {
  @Field(() => String, { description: "The legal name of the person or company." })
  name!: string;

  @Field(() => String, { nullable: true, description: "Their tax number." })
  taxNumber!: string | null;

  @Field(() => String, { nullable: true, description: "Their postal address." })
  address!: string | null;

  @Field(() => String, { nullable: true, description: "Their e-mail address." })
  email!: string | null;
}

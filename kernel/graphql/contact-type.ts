import { Field } from "type-graphql";
import { Value } from "./decorators";

@Value("Contact", "Who a booking is for, as it was given for that booking.", { shared: true })
export class ContactType {
  @Field(() => String, { description: "Their full name." })
  name!: string;

  @Field(() => String, { nullable: true, description: "Their e-mail address, which nobody need have proved." })
  email!: string | null;

  @Field(() => String, { nullable: true, description: "Their phone number." })
  phone!: string | null;

  @Field(() => String, { nullable: true, description: "Their language, as a BCP 47 tag." })
  locale!: string | null;
}

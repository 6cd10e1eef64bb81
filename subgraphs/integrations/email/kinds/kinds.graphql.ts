import { Ctx, Field, Mutation, Query, Resolver } from "type-graphql";
import { type Context, defineEnum, flag, type Language, optional, staff, type Transaction } from "#kernel";
import { Access, Argument, Input, Value, Write } from "#kernel/graphql";
import {
  EmailLanguage,
  EmailPreviewInput,
  type KindView,
  kindName,
  type Preview,
  previewEmail,
  resetWording,
  SetEmailWordingInput,
  setKindActive,
  setWording,
  viewKinds,
} from "./manage-kinds";

const VariableType = defineEnum("EmailVariableType", "What a variable of an e-mail holds.", {
  text: "Text.",
  money: "An amount with its currency, written in the reader's form.",
  time: "A date and time in the business's zone, written in the reader's form.",
  items: "A list with a `size`. Each item has `name`, `detail`, `when` and `price`, as in `items.first.name`.",
});

@Value("EmailVariable", "A value that wording can use, as in `{{ name }}`.")
class EmailVariableType {
  @Field(() => String, { description: "Its name in a template." })
  name!: string;

  @Field(() => VariableType.type, { description: "What it holds." })
  type!: string;

  @Field(() => String, { description: "What it means." })
  description!: string;
}

@Value("EmailWording", "The words of a kind of e-mail in one language. Details, links and codes follow the body.")
class EmailWordingType {
  @Field(() => EmailLanguage.type, { description: "Its language." })
  language!: Language;

  @Field(() => String, { description: "Liquid that gives the subject line." })
  subject!: string;

  @Field(() => String, { description: "Liquid that gives the text." })
  body!: string;

  @Field(() => Boolean, { description: "Whether it is the tenant's own, and not the standard one." })
  custom!: boolean;
}

@Value("EmailKind", "One occasion for an e-mail, as the tenant has set it up.")
class EmailKindType {
  @Field(() => String, { description: "Its name, such as order_paid." })
  name!: string;

  @Field(() => String, { description: "When it is sent, and what it carries." })
  description!: string;

  @Field(() => Boolean, { description: "Whether it is sent." })
  active!: boolean;

  @Field(() => Boolean, { description: "Whether a tenant may change its wording." })
  canReword!: boolean;

  @Field(() => Boolean, { description: "Whether a tenant may switch it off." })
  canSwitchOff!: boolean;

  @Field(() => [EmailVariableType], { description: "What its wording can use." })
  variables!: EmailVariableType[];

  @Field(() => [EmailWordingType], { description: "The wording in force, in each language." })
  wordings!: EmailWordingType[];
}

@Value("EmailPreview", "An e-mail as it would be sent, with sample values.")
class EmailPreviewType {
  @Field(() => EmailLanguage.type, { description: "The language that was chosen." })
  language!: Language;

  @Field(() => String, { description: "The name that it comes from." })
  senderName!: string;

  @Field(() => String, { nullable: true, description: "Where replies go." })
  replyTo!: string | null;

  @Field(() => String, { description: "Its subject line." })
  subject!: string;

  @Field(() => String, { description: "Its plain text." })
  text!: string;

  @Field(() => String, { description: "Its HTML, as a whole page." })
  html!: string;
}

@Resolver()
export class EmailKindsResolver {
  @Access(staff("admin"))
  @Query(() => [EmailKindType], { description: "Every kind of e-mail, by name." })
  emailKinds(@Ctx() ctx: Context): Promise<KindView[]> {
    return viewKinds(ctx);
  }

  @Access(staff("admin"))
  @Query(() => EmailPreviewType, {
    description:
      "Shows an e-mail in the tenant's branding, with its wording or with a draft. Nothing is saved or sent.",
  })
  emailPreview(@Ctx() ctx: Context, @Input(EmailPreviewInput) input: EmailPreviewInput): Promise<Preview> {
    return previewEmail(ctx, input);
  }

  @Access(staff("admin"))
  @Write()
  @Mutation(() => EmailKindType, {
    description: "Checks and saves wording for one language. Fails with EMAIL_KIND_FIXED unless the kind `canReword`.",
  })
  setEmailWording(@Ctx() tx: Transaction, @Input(SetEmailWordingInput) input: SetEmailWordingInput): Promise<KindView> {
    return setWording(tx, input);
  }

  @Access(staff("admin"))
  @Write()
  @Mutation(() => EmailKindType, { description: "Goes back to the standard wording." })
  resetEmailWording(
    @Ctx() tx: Transaction,
    @Argument("kind", kindName) kind: string,
    @Argument("language", optional(EmailLanguage.input).describe("The language. All of them if left out."))
    language?: Language,
  ): Promise<KindView> {
    return resetWording(tx, kind, language);
  }

  @Access(staff("admin"))
  @Write()
  @Mutation(() => EmailKindType, {
    description: "Switches a kind on or off. Off fails with EMAIL_KIND_FIXED unless the kind `canSwitchOff`.",
  })
  setEmailKindActive(
    @Ctx() tx: Transaction,
    @Argument("kind", kindName) kind: string,
    @Argument("active", flag.describe("Whether to send it. What is already queued still goes.")) active: boolean,
  ): Promise<KindView> {
    return setKindActive(tx, kind, active);
  }
}

import { Field, ID } from "type-graphql";
import { defineEnum, type Money } from "#kernel";
import { Computed, MoneyField, Value } from "#kernel/graphql";
import type { AuthorisationFacts, AuthorisationStatus, TransferStatus } from "../../commerce/port";

const AuthorisationStatusEnum = defineEnum<AuthorisationStatus>(
  "AppointmentAuthorisationStatus",
  "How a hold on a card stands.",
  {
    initiated: "Recorded, with no answer from the provider yet.",
    awaiting_card: "Waiting for the payer to give a card, or to pass its issuer's check.",
    authorised: "The amount is held, and the card is saved in case the hold lapses.",
    declined: "Refused for good. Another can be made.",
    captured: "Charged.",
    releasing: "Being given up.",
    released: "Given up.",
  },
);

const TransferStatusEnum = defineEnum<TransferStatus>("AppointmentTransferStatus", "Whether money has moved.", {
  pending: "The provider has not said yet.",
  succeeded: "It has.",
  failed: "It has not, and can be tried again with a new key.",
});

@Value("AppointmentAuthorisation", "An amount held on a card until an appointment's attendance is known.")
export class AuthorisationType {
  @Field(() => ID, { description: "Its id." })
  id!: string;

  @Field(() => AuthorisationStatusEnum.type, { description: "How it stands." })
  status!: AuthorisationStatus;

  @MoneyField("The most that can be charged.")
  amount!: Money;

  @Field(() => String, { nullable: true, description: "The provider's id for it, such as a Stripe PaymentIntent's." })
  reference!: string | null;

  @Field(() => String, { nullable: true, description: "Why the card was last refused, such as `insufficient_funds`." })
  declineReason!: string | null;
}

@Value("AppointmentAuthorisationResult", "What came of asking to hold a card.")
export class AuthorisationResultType {
  @Computed(
    () => AuthorisationType,
    { description: "The authorisation." },
    (facts: AuthorisationFacts) => facts,
  )
  authorisation!: AuthorisationType;

  @Field(() => String, {
    nullable: true,
    description: "For giving a card, or passing its check, with the provider's client library.",
  })
  clientSecret!: string | null;

  @Field(() => String, { nullable: true, description: "The issuer's page for 3-D Secure, if a `returnUrl` was given." })
  actionUrl!: string | null;
}

@Value("AppointmentTransfer", "A charge on attendance, or a refund of one.")
export class TransferType {
  @Field(() => ID, { description: "Its id." })
  id!: string;

  @Field(() => TransferStatusEnum.type, { description: "Whether the money has moved." })
  status!: TransferStatus;

  @MoneyField("How much.")
  amount!: Money;

  @Field(() => String, { nullable: true, description: "The provider's receipt." })
  receiptUrl!: string | null;

  @Field(() => String, { nullable: true, description: "The provider's reason for a failure." })
  failureReason!: string | null;
}

import { Field, ID, Int, ObjectType } from "type-graphql";
import { defineEnum, type Money, type ValueOf } from "#kernel";
import { Computed, DateTimeScalar, Entity, MoneyField, Value } from "#kernel/graphql";
import { editors, tourVisibility } from "../access";
import { type Draft, loadDraft, loadTour, loadVariantsOfDraft, type Variant } from "./tour.entity";

const TravelerType = defineEnum("TourTravelerType", "Who a rate is for.", { adult: "An adult.", child: "A child." });

@Value("TourRate", "What one traveller pays.")
class RateType {
  @Field(() => TravelerType.type, { description: "Who it is for." })
  travelerType!: ValueOf<typeof TravelerType>;

  @MoneyField("The price, with taxes.")
  price!: Money;
}

function ratesOf({ adultPrice, childPrice, currency }: Variant): object[] {
  return [
    { travelerType: "adult", price: adultPrice, currency },
    { travelerType: "child", price: childPrice, currency },
  ].filter(({ price }) => price !== null);
}

@Value("TourVariant", "One way to take a tour, such as shared or private.")
export class VariantType {
  @Field(() => ID, { description: "The variant's id." })
  id!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => Boolean, { description: "Whether it is published with its tour." })
  isActive!: boolean;

  @Field(() => Int, { description: "How many days it lasts." })
  durationDays!: number;

  @Field(() => String, { description: "The ISO 4217 code of its rates." })
  currency!: string;

  @Computed(() => [RateType], { description: "Its prices. Without a child's rate, a child pays as an adult." }, ratesOf)
  rates!: RateType[];
}

@Value("TourMedia", "A picture or video of a tour.")
class MediaType {
  @Field(() => String, { description: "Where it is served." })
  url!: string;

  @Field(() => Boolean, { description: "Whether it is the cover." })
  isCover!: boolean;

  @Field(() => Int, { description: "Its place in the gallery, from 0." })
  sortOrder!: number;
}

/** What a draft and a published tour both have. */
@ObjectType()
abstract class TourContent {
  @Field(() => ID, { description: "The tour's id, which is the same for its draft." })
  id!: string;

  @Field(() => String, { description: "Its name in URLs." })
  slug!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => String, { description: "What it is." })
  description!: string;

  @Field(() => Boolean, { description: "Whether it is offered to the public." })
  isActive!: boolean;

  @Field(() => Boolean, { description: "Whether it is on the featured list." })
  isFeatured!: boolean;

  @Field(() => Int, { nullable: true, description: "Its number in an earlier system." })
  legacyPackageId!: number | null;

  @Field(() => [MediaType], { description: "Its pictures and videos, in order." })
  media!: MediaType[];
}

@Entity("Tour", { description: "A tour as it was last published.", access: tourVisibility, load: loadTour })
export class TourType extends TourContent {
  @Field(() => [VariantType], { description: "The ways to take it." })
  variants!: VariantType[];

  @Field(() => DateTimeScalar, { description: "When it was last published." })
  publishedAt!: Date;
}

@Entity("TourDraft", {
  description: "A tour as it is being edited. `publishTours` makes it public.",
  access: editors,
  load: loadDraft,
})
export class DraftType extends TourContent {
  @Computed(
    () => [VariantType],
    { description: "The ways to take it." },
    (draft: Draft, ctx) => loadVariantsOfDraft(ctx, draft.id),
  )
  variants!: VariantType[];

  @Computed(
    () => TourType,
    { nullable: true, description: "What was last published, if anything." },
    (draft: Draft, ctx) => loadTour(ctx, draft.id),
  )
  published!: TourType | null;

  @Computed(
    () => Boolean,
    { description: "Whether it has been edited since it was last published." },
    async (draft: Draft, ctx) => (await loadTour(ctx, draft.id))?.revision !== draft.revision,
  )
  hasUnpublishedChanges!: boolean;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last edited." })
  updatedAt!: Date;
}

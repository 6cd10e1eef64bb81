import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { applyChanges, type Context, type Page, prose, type Transaction } from "#kernel";
import { Access, Argument, connectionOf, DateTimeScalar, Input, PageArgs, Value, Write } from "#kernel/graphql";
import { readGuests, writeGuests } from "../access";
import { inChosenProperty } from "../properties/find-properties";
import { loadReservation } from "../reservations/find-reservations";
import { ReservationType } from "../reservations/reservation-type";
import { Key, Keys, Link, PropertyKey } from "../shared/fields";
import { listRows, NEWEST_FIRST } from "../shared/lists";
import { lockOwned } from "../shared/rows";
import { ReviewInput, recordReview } from "./manage-reviews";
import { type Review, Reviews } from "./review.entity";

@Value("HotelReview", "What a guest said of a hotel.")
@Keys()
class ReviewType {
  @Link(() => ReservationType, loadReservation, "reservationId", "The stay, if it is known.", { nullable: true })
  reservation!: ReservationType | null;

  @Field(() => String, { description: "Who wrote it." })
  author!: string;

  @Field(() => Int, { description: "From 1 to 5." })
  rating!: number;

  @Field(() => String, { nullable: true, description: "Their words." })
  comment!: string | null;

  @Field(() => String, { description: "Where it was left." })
  source!: string;

  @Field(() => String, { nullable: true, description: "The hotel's answer." })
  reply!: string | null;

  @Field(() => DateTimeScalar, { description: "When it was recorded." })
  createdAt!: Date;
}

const ReviewConnection = connectionOf("HotelReview", ReviewType);

@Resolver()
export class ReviewsResolver {
  @Access(readGuests)
  @Query(() => ReviewConnection, { description: "A property's reviews, newest first." })
  async hotelReviews(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
  ): Promise<Page<Review>> {
    return listRows(ctx, Reviews, await inChosenProperty(ctx, Reviews, propertyId), page, NEWEST_FIRST);
  }

  @Access(writeGuests)
  @Write()
  @Mutation(() => ReviewType, { description: "Records a review, from the hotel's own form or from a channel." })
  recordHotelReview(
    @Ctx() tx: Transaction,
    @Input(ReviewInput) input: ReviewInput,
    @PropertyKey() propertyId?: string,
  ): Promise<Review> {
    return recordReview(tx, propertyId, input);
  }

  @Access(writeGuests)
  @Write()
  @Mutation(() => ReviewType, { description: "Sets the hotel's answer to a review." })
  async replyToHotelReview(
    @Ctx() tx: Transaction,
    @Key("the review") id: string,
    @Argument("reply", prose(5000).describe("The answer. Empty text removes it.")) reply: string,
  ): Promise<Review> {
    return applyChanges(await lockOwned(tx, Reviews, id, "Review"), { reply: reply || null });
  }

  @Access(writeGuests)
  @Write()
  @Mutation(() => ID, { description: "Deletes a review, and returns its id." })
  async deleteHotelReview(@Ctx() tx: Transaction, @Key("the review") key: string): Promise<string> {
    const review = await lockOwned(tx, Reviews, key, "Review");
    await tx.remove(review);
    return review.id;
  }
}

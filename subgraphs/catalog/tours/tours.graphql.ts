import { Args, Ctx, ID, Mutation, Query, Resolver } from "type-graphql";
import { z } from "zod";
import { anyone, type Context, ifVisible, optional, ownedOrNotFound, type Page, type Transaction } from "#kernel";
import { Access, Argument, connectionOf, Id, Input, NumberedPageArgs, PageArgs, Write } from "#kernel/graphql";
import { readCatalogue, tourVisibility, writeCatalogue } from "../access";
import { listDrafts, listTours, TourFilter, tourBySlug } from "./find-tours";
import {
  CreateTourInput,
  CreateVariantInput,
  createDraft,
  createVariant,
  deleteTour,
  deleteVariant,
  UpdateTourInput,
  UpdateVariantInput,
  updateDraft,
  updateVariant,
} from "./manage-drafts";
import { type Draft, loadDraft, loadTour, type Tour, type Variant } from "./tour.entity";
import { DraftType, TourType, VariantType } from "./tour-types";

const TourConnection = connectionOf("Tour", TourType);
const DraftConnection = connectionOf("TourDraft", DraftType);

@Resolver()
export class ToursResolver {
  @Access(anyone)
  @Query(() => TourConnection, {
    description: "The published catalogue, by name, of the tenant that the request addresses.",
  })
  tours(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("filter", optional(TourFilter).describe("Narrows the list.")) filter?: TourFilter,
  ): Promise<Page<Tour>> {
    return listTours(ctx, page, filter);
  }

  @Access(anyone)
  @Query(() => TourType, { nullable: true, description: "A published tour." })
  async tour(@Ctx() ctx: Context, @Id("The tour's id.") id: string): Promise<Tour | null> {
    return ifVisible(ctx.actor, tourVisibility, await loadTour(ctx, id));
  }

  @Access(anyone)
  @Query(() => TourType, { nullable: true, description: "A published tour of the tenant that the request addresses." })
  tourBySlug(
    @Ctx() ctx: Context,
    @Argument("slug", z.string().trim().toLowerCase().describe("The tour's slug.")) slug: string,
  ): Promise<Tour | null> {
    return tourBySlug(ctx, slug);
  }

  @Access(readCatalogue)
  @Query(() => DraftConnection, { description: "The drafts of all the tenant's tours, by slug." })
  tourDrafts(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Draft>> {
    return listDrafts(ctx, page);
  }

  @Access(readCatalogue)
  @Query(() => DraftType, { description: "One tour's draft." })
  async tourDraft(@Ctx() ctx: Context, @Id("The tour's id.") id: string): Promise<Draft> {
    return ownedOrNotFound(ctx.actor, await loadDraft(ctx, id), "Tour");
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => DraftType, { description: "Starts a tour's draft." })
  createTour(@Ctx() tx: Transaction, @Input(CreateTourInput) input: CreateTourInput): Promise<Draft> {
    return createDraft(tx, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => DraftType, { description: "Edits a tour's draft. The public sees no change until it is published." })
  updateTour(
    @Ctx() tx: Transaction,
    @Id("The tour's id.") id: string,
    @Input(UpdateTourInput) input: UpdateTourInput,
  ): Promise<Draft> {
    return updateDraft(tx, id, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => ID, {
    description:
      "Deletes a tour and its draft at once, unless a departure, booking or mapping refers to it. Returns the id.",
  })
  deleteTour(@Ctx() tx: Transaction, @Id("The tour's id.") id: string): Promise<string> {
    return deleteTour(tx, id);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => VariantType, { description: "Adds a variant to a tour's draft." })
  createTourVariant(
    @Ctx() tx: Transaction,
    @Id("The tour's id.", "tourId") tourId: string,
    @Input(CreateVariantInput) input: CreateVariantInput,
  ): Promise<Variant> {
    return createVariant(tx, tourId, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => VariantType, { description: "Edits a variant or its rates in the tour's draft." })
  updateTourVariant(
    @Ctx() tx: Transaction,
    @Id("The variant's id.") id: string,
    @Input(UpdateVariantInput) input: UpdateVariantInput,
  ): Promise<Variant> {
    return updateVariant(tx, id, input);
  }

  @Access(writeCatalogue)
  @Write()
  @Mutation(() => ID, {
    description:
      "Removes a variant from the tour's draft, unless a departure, booking or mapping refers to it. Returns the id.",
  })
  deleteTourVariant(@Ctx() tx: Transaction, @Id("The variant's id.") id: string): Promise<string> {
    return deleteVariant(tx, id);
  }
}

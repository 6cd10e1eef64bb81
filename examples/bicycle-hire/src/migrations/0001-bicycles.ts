import type { Migration } from "foyer-graph";

export const bicyclesMigration: Migration = {
  name: "0001-bicycles",
  additive: true,
  sql: `
    create schema if not exists "bicycles";
    create table "bicycles"."models" (
      "id" uuid not null,
      "tenant_id" uuid not null,
      "name" text not null,
      "fleet_size" int not null,
      "day_price" bigint not null,
      "currency" text not null,
      constraint "models_pkey" primary key ("id"));
    create table "bicycles"."hires" (
      "id" uuid not null,
      "tenant_id" uuid not null,
      "model_id" uuid not null,
      "order_id" uuid not null,
      "status" text not null,
      "quantity" int not null,
      "date" date not null,
      "starts_at" timestamptz(3) not null,
      "ends_at" timestamptz(3) not null,
      "timezone" text not null,
      "held_until" timestamptz(3) not null,
      "customer_id" uuid null,
      "rider_name" text null,
      "rider_email" text null,
      constraint "hires_pkey" primary key ("id"));

    -- The tables above were generated. The rest is written by hand.
    alter table bicycles.models
      add constraint bicycle_model_name_key unique (tenant_id, name),
      add check (fleet_size >= 0);
    alter table bicycles.hires
      add foreign key (model_id) references bicycles.models,
      add check (quantity > 0);
    create index on bicycles.hires (model_id, date);
    create index on bicycles.hires (tenant_id, date);
    create index on bicycles.hires (order_id);
    create index on bicycles.hires (customer_id);
    create index on bicycles.hires (ends_at) where status = 'booked';

    create view bicycles.itinerary as
    select hires.id, hires.tenant_id, customer_id as subject_id, quantity || ' × ' || name as title,
      null::text as location, starts_at, ends_at, timezone, false as all_day,
      case status when 'cancelled' then 'cancelled' when 'missed' then 'no_show' else 'confirmed' end as status
    from bicycles.hires join bicycles.models on models.id = model_id
    where customer_id is not null;
  `,
};

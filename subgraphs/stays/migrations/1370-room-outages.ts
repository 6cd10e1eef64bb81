import type { Migration } from "#kernel";

export const roomOutages: Migration = {
  name: "1370-room-outages",
  sql: `
    create table stays.room_outages (
      id uuid primary key,
      tenant_id uuid not null,
      property_id uuid not null,
      room_id uuid not null references stays.rooms on delete cascade,
      starts_on date not null,
      ends_on date check (ends_on >= starts_on),
      under_way boolean not null
    );
    create index on stays.room_outages (room_id);
    create index on stays.room_outages (property_id, coalesce(ends_on, 'infinity'));

    -- The status said nothing of when it began, and held on every date.
    insert into stays.room_outages (id, tenant_id, property_id, room_id, starts_on, under_way)
    select gen_random_uuid(), rooms.tenant_id, property_id, rooms.id, opened_on - 1, true
    from stays.rooms join stays.properties on properties.id = property_id where status = 'out_of_order';
    update stays.rooms set status = 'dirty' where status = 'out_of_order';
    alter table stays.rooms drop constraint rooms_status_check, drop constraint hotel_room_in_use,
      add constraint rooms_status_check check (status in ('clean', 'dirty', 'inspected')),
      add constraint hotel_room_in_use check (reservation_id is null or active);

    alter table stays.night_audits add rooms_out_of_order integer not null default 0;

    -- No foreign key: when a sandbox is reset, a row must outlive its hotel until its attention item is cleared.
    create table stays.conflicts (
      tenant_id uuid not null,
      room_type_id uuid not null,
      booking_id uuid not null,
      summary text,
      primary key (room_type_id, booking_id)
    );
  `,
};

// Between a check's draft and its entry: what is filled in, and what is refused on the spot.
import { queriesFor } from "../../queries.js";
import { DAY, edgesOf, isoOf, thisMinute, timeWords, wallOf } from "./clock.js";
import { textOf } from "./controls.js";
import { RECENT, fishIn, lockedWords, neighbours, recapturesAgainst, setsAt, standing, timed } from "./known.js";
import { linesOf, talliesOf } from "./tallies.js";
import { Reading, day, decimal, figure, instant, qualified, whole } from "./typed.js";

const NEVER_NEGATIVE = ["turbidity", "secchi"];

/** What a new check, or a start, takes from the trap's last set. */
export function nextSet(device, trap, starting) {
  const { last, age, state } = standing(device, trap);
  const recent = age <= RECENT;
  const now = isoOf(thisMinute());
  const follows = starting ? recent : state === "fishing";
  const end = follows && age >= 0 && Date.parse(last.end) > thisMinute() ? last.end : now;
  return {
    ...{ trap: trap.id, start: follows ? last.end : undefined, end, status: starting ? "not_fished" : "fished" },
    ...(recent && { gear_share: last.gear_share ?? 1 }),
  };
}

/** The program's variables in the site's units, or in the unit of a reading already made. */
export function variablesAt({ program, site }, readings = []) {
  const builtIn = Object.entries(program.quality.variables).map(([name, { label }]) => ({ name, label }));
  const known = [...builtIn, ...program.variables];
  const others = readings.filter((one) => !known.some(({ name }) => name === one.variable));
  return [...known, ...others.map((one) => ({ name: one.variable, label: one.variable }))].map((one) => {
    const unit = readings.find((made) => made.variable === one.name)?.unit || site.units[one.name] || one.unit || "";
    return { ...one, unit, symbol: program.unit_symbols[unit] ?? unit };
  });
}

export function fillCheck(base, { site }) {
  const speeds = base.cone_rpm ?? [];
  const values = {
    start: base.start ? wallOf(base.start, site) : "",
    end: base.end ? wallOf(base.end, site) : "",
    status: base.status ?? "fished",
    left_fishing: String(base.left_fishing ?? true),
    gear_share: String(base.gear_share ?? 1),
    catch_share: base.catch_share < 1 ? String(Number((base.catch_share * 100).toPrecision(6))) : "",
  };
  for (const name of ["date", "revolutions", "debris", "crew", "notes"]) values[name] = textOf(base[name]);
  for (let at = 0; at < Math.max(3, speeds.length); at++) values[`rpm-${at}`] = textOf(speeds[at]);
  for (const one of base.readings ?? []) values[`reading-${one.variable}`] = `${one.qualifier ?? ""}${one.value}`;
  return { values, tallies: talliesOf(base.catch), undo: [] };
}

export const speedFields = (values) => Object.keys(values).filter((name) => name.startsWith("rpm-"));

function readTimes(reading, device, place, starting) {
  const { draft, entry } = reading;
  const take = (name, ifMissing) => reading.take(name, (wall) => instant(wall, place.site, draft.base[name]), ifMissing);
  if (draft.base.date) {
    reading.take("date", day, "Give the date.");
    if (entry.date) Object.assign(entry, edgesOf(entry.date, place.site));
  } else take("end", "Give the date and time.");
  if (!starting && !draft.base.date) take("start", "Give the time at which the trap began fishing.");
  // A start that follows no set has no length.
  if (starting && (!draft.base.start || (draft.correcting && draft.base.start === draft.base.end))) entry.start = entry.end;
  const [start, end] = [Date.parse(entry.start), Date.parse(entry.end)];
  if (Number.isNaN(start + end)) return;
  const when = (moment) => timeWords(moment, place.site);
  const other = setsAt(device, place.trap).find(
    (set) => set.id !== draft.id && set.status !== "refused" &&
      Date.parse(set.entry.start) < end && start < Date.parse(set.entry.end),
  )?.entry;
  const locked = lockedWords(place, end - 1);
  if (end < start) {
    reading.refuse("end", `This is before ${starting ? "the trap stopped" : "fishing began"}, ${when(start)}.`);
  } else if (end - start > 366 * DAY) reading.refuse("end", "The set lasts more than a year. Check both dates.");
  else if (other) {
    const message = `This overlaps the set from ${when(other.start)} to ${when(other.end)}.`;
    reading.refuse(starting ? "end" : "start", `${message} Change the time, or correct that set first.`);
  } else if (locked) reading.refuse("end", locked);
}

function readRecaptures(reading, device, { site }, owners) {
  const { entry } = reading;
  for (const id of new Set(entry.catch?.map((line) => line.release))) {
    const release = id && timed(device, device.record(id))?.entry;
    if (!release) continue;
    const field = `tally.${owners[entry.catch.findIndex((line) => line.release === id)]}`;
    const here = fishIn(entry.catch.filter((line) => line.release === id));
    const total = here + recapturesAgainst(device, release, site, entry.id);
    if (total > release.released) {
      reading.refuse(field, `That makes ${figure(total)} recaptures from only ${figure(release.released)} fish released.`);
    }
    if (Date.parse(entry.end) <= Date.parse(release.released_at)) {
      reading.refuse(field, `These were not released until ${timeWords(release.released_at, site)}. Check the times.`);
    }
  }
}

function readRiver(reading, place) {
  const { values, base } = reading.draft;
  const made = variablesAt(place, base.readings).flatMap(({ name, unit }) => {
    const field = `reading-${name}`;
    if (reading.untouched(field)) return base.readings?.filter((one) => one.variable === name) ?? [];
    const read = reading.attempt(field, () => qualified(values[field] ?? "", NEVER_NEGATIVE.includes(name) ? 0 : -1e12));
    return read ? [{ variable: name, unit, ...read }] : [];
  });
  reading.put("readings", made);
}

/** The sheet's name for a field of the entry, such as catch.3.dead. */
export function sheetField(path, entry, ownerOf) {
  const [list, at] = path.split(".");
  if (list === "catch" && ownerOf(Number(at)) >= 0) return `tally.${ownerOf(Number(at))}`;
  if (list === "readings" && entry.readings?.[at]) return `reading-${entry.readings[at].variable}`;
  return path;
}

export function readCheck(draft, device, place, starting) {
  const reading = new Reading(draft);
  const { entry } = reading;
  readTimes(reading, device, place, starting);
  for (const name of ["status", "debris", "crew", "notes"]) reading.take(name);
  reading.take("left_fishing", (text) => text === "true");
  reading.take("gear_share", Number);
  const { lines, owners } = linesOf(draft.tallies, reading);
  reading.put("catch", lines);
  readRecaptures(reading, device, place, owners);
  const fish = fishIn(lines);
  if (fish && ["uncounted", "not_fished"].includes(entry.status)) {
    reading.refuse("status", "Fish are entered, so this cannot be right. If only some were counted, choose “Had stopped”.");
  }
  reading.take("catch_share", (text) => (text.trim() ? decimal(text, 0.01, 100) / 100 : undefined));
  const speeds = speedFields(draft.values).map((name) => reading.attempt("cone_rpm", () => decimal(draft.values[name])));
  reading.put("cone_rpm", speeds.filter((speed) => speed !== undefined));
  reading.take("revolutions", whole);
  readRiver(reading, place);

  const { program } = place;
  const queries = queriesFor("set", entry, program.quality, neighbours(device, program, draft.id));
  // What comes and goes with a tap is shown below all the counters, where it moves none of them.
  const fieldOf = ({ field }) =>
    (/^catch\.\d+\.(count|mark)$/.test(field) ? "catch" : sheetField(field, entry, (at) => owners[at]));
  reading.queries = queries.map((one) => ({ ...one, field: fieldOf(one) }));
  return reading;
}

export function setWords({ status = "fished", left_fishing = true, catch: lines }) {
  if (status === "not_fished") return left_fishing ? "trap started" : "not fished";
  const fish = status === "uncounted" ? "not counted" : fishIn(lines) ? `${figure(fishIn(lines))} fish` : "no fish";
  // The desk pages count recaptures apart from the catch, so say how many are in this total.
  const recaptured = fishIn(lines?.filter((line) => line.release));
  const total = recaptured ? `${fish} (${figure(recaptured)} recaptured)` : fish;
  return [total, status === "stopped" && "had stopped", !left_fishing && "left stopped"].filter(Boolean).join(", ");
}

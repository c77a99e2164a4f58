// Today: my traps, drafts to resume, and recent records to correct.
import { h } from "../dom.js";
import { adultWords } from "./adults.js";
import { setWords } from "./check-entry.js";
import { DAY, dayWords, spanWords, timeWords } from "./clock.js";
import { ask, button } from "./dialog.js";
import { placeOf, timed } from "./known.js";
import { permitAlerts, permitNotice } from "./permit.js";
import { releaseWords } from "./release.js";
import { receipt } from "./sheet.js";
import { trapCard } from "./trap-card.js";

const STATUS = { stored: ["good", "Sent"], waiting: ["caution", "Waiting"], refused: ["bad", "Refused"], conflict: ["bad", "Conflict"] };
const DRAFTS = { check: "Check", start: "Start", release: "Release", adults: "Adult sample", edit: "Correction" };

const hiddenKey = (device) => `smoltweb-hidden-traps-${device.state.user.id}`;

function hiddenTraps(device) {
  try {
    return new Set(JSON.parse(localStorage.getItem(hiddenKey(device))));
  } catch {
    return new Set();
  }
}

async function chooseTraps(root, device) {
  const hidden = hiddenTraps(device);
  const { programs } = device.state;
  const body = programs.flatMap((program) => program.traps.map((trap) => {
    const box = h("input", { type: "checkbox" });
    box.checked = !hidden.has(trap.id);
    box.addEventListener("change", () => (box.checked ? hidden.delete(trap.id) : hidden.add(trap.id)));
    const where = programs.length > 1 ? program.name : trap.site.name;
    return h("div", { class: "field tick" }, h("label", {}, box, where === trap.name ? where : `${trap.name}, ${where}`));
  }));
  if (await ask(root, { title: "Traps to show on this phone", body: [h("div", {}, ...body)], yes: "Show these" })) {
    localStorage.setItem(hiddenKey(device), JSON.stringify([...hidden]));
  }
}

const row = (href, text, detail, end) =>
  h("li", {}, h("a", { href }, h("span", {}, text, h("small", {}, detail)), end));

const listOf = (title, rows) =>
  rows.length > 0 && h("section", { class: "stack tight" }, h("h2", {}, title), h("ul", { class: "card rows" }, ...rows));

function draftRows(device) {
  return device.drafts.list().map((one) => one.value).filter((draft) => draft?.base && draft.key).map((draft) => {
    const where = placeOf(device, draft.base.trap)?.trap.name;
    const age = Date.now() - draft.begun;
    const text = [DRAFTS[draft.key.split("/")[0]], where].filter(Boolean).join(", ");
    return row(`#/${draft.key}`, text, age < 60_000 ? "Begun just now" : `Begun ${spanWords(age)} ago`, h("b", {}, "Resume"));
  });
}

function recordRows(device, hidden) {
  const described = ["set", "release", "adult_sample"].flatMap((kind) => device.records(kind)).flatMap((record) => {
    const { entry, kind, status } = timed(device, record);
    const place = placeOf(device, entry.trap);
    const moment = Date.parse(entry.end ?? entry.released_at ?? `${entry.date}T23:59Z`);
    if (status === "stored" && hidden.has(entry.trap)) return [];
    if (kind !== "adult_sample" && !(place && moment)) return [];
    const text = kind === "adult_sample" ? adultWords(entry)
      : `${place.trap.name}: ${kind === "set" ? setWords(entry) : `released ${releaseWords(entry)}`}`;
    const [tone, word] = STATUS[status];
    const when = entry.date ? dayWords(entry.date) : timeWords(moment, place.site);
    const element = row(`#/edit/${record.id}`, text, when, h("span", { class: `badge ${tone}` }, word));
    return [{ element, moment, fresh: status !== "stored" || Date.now() - moment < DAY }];
  }).sort((a, b) => b.moment - a.moment);
  return [true, false].map((fresh) => described.filter((one) => one.fresh === fresh).map((one) => one.element));
}

function content(device) {
  const { programs } = device.state;
  const hidden = hiddenTraps(device);
  const anyTrap = programs.some((program) => program.traps.length);
  const groups = programs.map((program) => {
    const traps = program.traps.filter((trap) => !hidden.has(trap.id));
    if (!traps.length && program.traps.length) return false;
    // A program that takes no entry at all would only push the traps down.
    if (anyTrap && !program.traps.length && !program.seasons.length) return false;
    return h("section", { class: "stack" },
      h("h2", { class: programs.length > 1 ? "" : "unseen" }, program.name),
      permitNotice(permitAlerts(device, program)),
      traps.length ? h("div", { class: "cards" }, ...traps.map((trap) => trapCard(device, program, trap)))
        : h("p", { class: "notice" }, "This program has no traps yet. Ask its admin to add one."),
      ...(program.seasons.length ? [h("a", { class: "button", href: `#/adults/${program.slug}` }, "Adult sample")] : []));
  }).filter(Boolean);
  const nothing = programs.length ? "Every trap is hidden. Choose yours under My traps."
    : "You cannot enter data in any program yet. Ask a program’s admin to add you as crew.";
  const [fresh, earlier] = recordRows(device, hidden);
  return [
    listOf("Not saved yet", draftRows(device)),
    ...(groups.length ? groups : [h("p", { class: "notice" }, nothing)]),
    listOf("Latest records: tap to correct", fresh),
    earlier.length > 0 &&
      h("details", {}, h("summary", {}, "Earlier records"), h("ul", { class: "card rows" }, ...earlier.slice(0, 40))),
  ].filter(Boolean);
}

export function showToday(root, device) {
  const heading = h("h1", { tabindex: "-1" }, "Today");
  const saved = h("p", { class: "notice success receipt", role: "status" });
  const body = h("div", { class: "stack loose" });
  const mine = button("My traps", () => chooseTraps(root, device).then(draw));
  let drawn = "";
  function draw() {
    mine.hidden = device.state.programs.flatMap((program) => program.traps).length < 2 && !hiddenTraps(device).size;
    const parts = content(device);
    const markup = parts.map((part) => part.outerHTML).join("");
    // Rebuilding under a finger would lose the tap, so only a real change is drawn.
    if (markup === drawn) return;
    drawn = markup;
    const focused = body.contains(document.activeElement) && document.activeElement.getAttribute("href");
    const open = body.querySelector("details")?.open;
    body.replaceChildren(...parts);
    if (open) body.querySelector("details")?.setAttribute("open", "");
    [...body.querySelectorAll("a")].find((link) => link.getAttribute("href") === focused)?.focus({ preventScroll: true });
  }
  root.replaceChildren(h("div", { class: "crew" }, h("header", { class: "heading" }, heading, mine), saved, body));
  draw();
  heading.focus({ preventScroll: true });
  if (receipt.text) {
    saved.append(`Saved. ${receipt.text}.`, h("a", { class: "button", href: `#/edit/${receipt.id}` }, "Reopen"));
  }
  receipt.text = "";
  const unsubscribe = device.subscribe(draw);
  const timer = setInterval(draw, 60_000);
  return () => {
    unsubscribe();
    clearInterval(timer);
  };
}

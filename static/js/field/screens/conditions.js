// The parts of a check that describe the cone and the river.
import { h } from "../dom.js";
import { speedFields, variablesAt } from "./check-entry.js";
import { DECIMAL, WHOLE, bound, choice, field, live, pair, section } from "./controls.js";
import { button } from "./dialog.js";
import { hasCone } from "./known.js";
import { figure } from "./typed.js";

const DEBRIS = [["", "Not noted"], ["none", "None"], ["light", "Light"], ["medium", "Medium"], ["heavy", "Heavy"]];
// A phone's number pad has none of these signs.
const NEXT_SIGN = { "": "<", "<": ">", ">": "-", "-": "" };

export function coneSection(sheet, trap, starting) {
  const debris = !starting && choice(sheet, "debris", "Debris", DEBRIS);
  const recorded = [...speedFields(sheet.values), "revolutions"].some((name) => sheet.values[name]);
  if (!hasCone(trap) && !recorded) return debris && h("section", { class: "card" }, debris);
  const speeds = speedFields(sheet.values).map((name, at) =>
    bound(sheet, name, { ...DECIMAL, "aria-label": `Cone speed ${at + 1}` }));
  const average = ({ entry: { cone_rpm: rpm } }) =>
    rpm ? `Average ${figure(rpm.reduce((a, b) => a + b) / rpm.length)} rpm` : "Blanks are left out of the average.";
  return section("Cone",
    h("fieldset", {}, h("legend", {}, "Speed (rpm)"),
      h("div", { class: "stack tight" },
        h("div", { class: "thirds" }, ...speeds), live(sheet, "help", average), sheet.slot("cone_rpm", ...speeds))),
    !starting && field(sheet, "revolutions", "Revolutions", WHOLE),
    debris);
}

export function riverSection(sheet, place) {
  const fields = variablesAt(place, sheet.draft.base.readings).map(({ name, label, symbol }, at) => {
    const key = `reading-${name}`;
    const input = bound(sheet, key, { ...DECIMAL, id: `field-reading-${at}` });
    const changeSign = () => {
      const [, sign = "", rest] = input.value.trim().match(/^([<>-])?=?(.*)$/);
      input.value = sheet.values[key] = NEXT_SIGN[sign] + rest;
      input.focus();
      sheet.changed();
    };
    return h("div", { class: "field" },
      h("label", { for: input.id }, symbol ? `${label} (${symbol})` : label),
      h("div", { class: "signed" }, button("< >", changeSign, { "aria-label": `Below, above or minus: ${label}` }), input),
      sheet.slot(key, input));
  });
  return section("River", pair(...fields), h("p", { class: "help" }, "Tap < > for below, above or minus."));
}

// Which pictures a report has, and what each says.
"use strict";

const allMarks = album.marks.map(mark => ({...mark, segments: decodePlaces(mark.segments), points: decodePlaces(mark.points)}));
const goalMarks = allMarks.filter(mark => mark.kind === "outline" || mark.kind === "point").map(mark => ({...mark, colour: "#fff"}));

function marksOn(picture) {
  const isCondition = mark => mark.kind === "condition" || mark.kind === "load";
  let count = 0;
  return allMarks.filter(mark => !isCondition(mark) || picture.kind === "field" && [picture.name, ""].includes(mark.field))
      .map(mark => ({...mark, colour: isCondition(mark) ? markColours[count++ % markColours.length] : mark.kind === "goal" ? "#000" : "#fff"}));
}

// A small displacement is magnified by a round factor, to about a tenth of the domain.
function deformed(tiling, picture) {
  const components = picture.entries.slice(0, 2).map(valuesOf), [width, height] = album.geometry.size;
  const wanted = 0.12 * Math.max(width, height * stretch) / Math.max(stretch, 1) / (picture.entries[2].high || 1);
  const decade = 10 ** Math.floor(Math.log10(wanted));
  const factor = wanted > 0.3 && wanted < 2 ? 1 : decade * [5, 2, 1].find(digit => digit * decade <= wanted * 1.001);
  const moved = tiling.places.map((place, i) => place + factor * (components[i % 2][i >> 1] || 0) / width);
  const size = factor === 1 ? "at its true size" : `times ${Number(factor.toPrecision(1))}`;
  return {moved, remark: ` The body is moved by ${picture.name}, ${size}; the outline and the marks stay where it was.`};
}

function arrowsOf(picture) {
  const largest = picture.entries[2].high || 1;
  return {arrows: picture.entries.slice(0, 2).map(data => valuesOf(data).map(value => value / largest)),
          remark: " Arrows show its direction, and grow with the root of its length."};
}

function addPicture(parent, tiling, picture) {
  const {name, kind, entries} = picture, isVector = entries.length === 3, marks = marksOn(picture);
  const labels = isVector ? [`${name}[0]`, `${name}[1]`, `|${name}|`] : entries.map((_, i) => `${name}[${i >> 1}, ${i & 1}]`);
  const panel = new Panel(parent, () => {
    const data = entries[entry?.selectedIndex ?? 0];
    const {remark = "", ...more} = style?.value === "deformed" ? deformed(tiling, picture) : style?.value === "arrows" ? arrowsOf(picture) : {};
    const caption = (entry ? `The colour is ${entry.value}.` : `The ${kind} ${name}; the edges of the colours are its contours.`) + remark +
        (data.below || data.above ? " A narrow peak goes beyond the colour bar." : "") +
        (marks.some(mark => mark.kind === "point") ? " Rings mark the goals' points." : "") +
        (marks.some(mark => mark.kind === "condition") ? " Where the boundary has no coloured line, the weak form's natural condition holds." : "");
    return {title: `${kind === "field" ? "Solution" : "Output"} ${name}${modeArea ? `, mode ${album.frames.times.at(-1)}` : album.frames ? " at the end" : ""}`, caption, tiling, data, colours: fieldColours, marks, ...more};
  });
  const entry = entries.length > 1 ? panel.offer("colour", labels, labels[isVector ? 2 : 0]) : null;
  const style = isVector ? panel.offer("style", ["arrows", "deformed", "plain"], picture.style) : null;
}

function meshPicture(level, tiling, byDegree) {
  const common = {tiling, cells: "#123", scale: "whole", marks: goalMarks};
  const merged = !tiling.raster && tiling.tiles.length < level.cells ? " The smallest cells are drawn merged." : "";
  return byDegree ?
      {...common, title: "Mesh, coloured by degree", data: level.degree, colours: degreeColours(level.degree),
       caption: "Cells have a high degree where the solution is smooth, and are small where it is not." + merged} :
      {...common, title: "Mesh, coloured by depth", data: level.refinement, colours: depthColours(level.refinement),
       caption: "How often each cell was split. Cells are small where an error would reach the goals." + merged};
}

function showSolution(parent) {
  const tiling = tilingOf(album.answer), last = album.levels.at(-1);
  for (const picture of album.answer.pictures) addPicture(parent, tiling, picture);
  new Panel(parent, () => meshPicture(last, tilingOf(last), Boolean(last.degree)));
}

function showLevels(parent, slider, chooser) {
  let level, tiling;
  const field = () => level.fields[chooser.selectedIndex];
  const ofField = (title, part, caption) => () =>
      ({title: `${title} ${field().name}`, caption, tiling, data: field()[part], colours: fieldColours, marks: goalMarks});
  const pictures = [
    () => meshPicture(level, tiling, false),
    ...album.levels[0].degree ? [() => meshPicture(level, tiling, true)] : [],
    ofField("Solution", "solution", "The solution of lower degree on this level, whose error is estimated."),
    ofField("Adjoint of", "adjoint", "How much the goal changes for a unit of source at each point. Where it is zero, errors do no harm."),
    () => ({title: "Indicators", tiling, data: level.indicators, colours: errorColours, scale: "log", marks: goalMarks,
            caption: "Each cell's share of the estimated error. The darkest cells are refined next."})];
  const own = pictures.map(describe => new Panel(parent, describe));
  for (const {name} of album.levels[0].fields) add(chooser, "option", {textContent: name});
  slider.max = album.levels.length - 1;
  slider.value = slider.max;
  function select() {
    level = album.levels[slider.value];
    tiling = tilingOf(level);
    document.getElementById("status").textContent = `level ${level.level}: ${level.cells} cells, ${level.dofs} unknowns`;
  }
  slider.oninput = chooser.onchange = () => { select(); own.forEach(panel => panel.update()); };
  select();
}

function showFrames(parent, slider, clock) {
  const {times, fields, tilings} = album.frames, moves = tilings.slice(1).some(Boolean);
  const tilingNow = () => tilingOf(tilings.slice(0, Number(slider.value) + 1).filter(Boolean).at(-1));
  parent.classList.toggle("wide", isWide);
  slider.max = times.length - 1;
  slider.value = times.length >> 1;
  const own = fields.map(({name, frames}) => new Panel(parent, () => ({
    title: `Solution ${name}`, tiling: tilingNow(), cells: moves && "#ccd", data: frames[slider.value], colours: fieldColours, marks: goalMarks,
    caption: "Move the slider to go through time. The colours mean the same at every instant." +
        (moves ? " The lines are the mesh of that instant." : "")})));
  const showTime = () => { clock.textContent = `t = ${Number(times[slider.value].toPrecision(5))}`; };
  slider.oninput = () => { showTime(); own.forEach(panel => panel.update()); };
  showTime();
}

function showModes(parent) {
  const {times: numbers, fields, tilings} = album.frames, tiling = tilingOf(tilings[0]);
  numbers.forEach((number, i) => {
    for (const {name, frames} of fields) {
      new Panel(parent, () => ({title: `Mode ${number}: ${name}`, caption: "", tiling, data: frames[i], colours: fieldColours, marks: goalMarks}));
    }
  });
}

const [solutionArea, levelArea, modeArea] = ["solution", "panels", "modes"].map(id => document.getElementById(id));
for (const area of [solutionArea, levelArea, modeArea]) area?.classList.toggle("wide", isWide);
showSolution(solutionArea);
const frameArea = document.getElementById("frames");
if (frameArea) showFrames(frameArea, document.getElementById("instant"), document.getElementById("clock"));
if (modeArea) showModes(modeArea);
if (levelArea) showLevels(levelArea, document.getElementById("level"), document.getElementById("component"));
// The panels are drawn last, since their widths are known only once all are on the page.
for (const panel of panels) panel.update();

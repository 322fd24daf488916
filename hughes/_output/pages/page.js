// What a page does in the browser. Time moves here, with no server.
// Bokeh draws the crowd. Names, arrows and tooltips are laid over it, because only the browser knows
// how many pixels a plot has.
"use strict"
const hughes = (() => {
  const FONT = "12px system-ui, sans-serif"
  const STILL = 8 // pixels that a press may move and still be a click, however long it lasts
  const REACH = {mouse: 10, pen: 14, touch: 20} // pixels

  const clamp = (value, low, high) => Math.max(Math.min(value, high), low)
  const indexAt = (share, count) => clamp(Math.floor(share * count), 0, count - 1)
  const figure = (value, decimals) => (value || 0).toFixed(decimals)
  const rowsOf = ({data}) => Array.from(data.x, (_, n) =>
    Object.fromEntries(Object.keys(data).map((key) => [key, data[key][n]])))

  function svg(tag, attributes, text) {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag)
    for (const key in attributes) element.setAttribute(key, attributes[key])
    if (text !== undefined) element.textContent = text
    return element
  }

  // Outlines that point to the right, in units of a mark's size.
  const SHAPES = {
    way: [[0.9, 0], [0.1, 0.5], [0.1, 0.17], [-0.9, 0.17], [-0.9, -0.17], [0.1, -0.17], [0.1, -0.5]],
    exit: [[1.5, 0], [0.7, 0.6], [0.7, 0.25], [0, 0.25], [0, -0.25], [0.7, -0.25], [0.7, -0.6]],
    shut: [0, 1, 2, 3].flatMap((turn) => [[0.25, 0], [0.75, 0.5], [0.5, 0.75]].map(([x, y]) =>
      [[x, y], [-y, x], [-x, -y], [y, -x]][turn])),
  }

  function outline(shape, [x, y], angle, size) {
    const c = size * Math.cos(angle), s = size * Math.sin(angle)
    return `M${SHAPES[shape].map(([u, v]) => [x + u * c - v * s, y - u * s - v * c]).join("L")}Z`
  }

  function distanceToSegment([x, y], [x0, y0], [x1, y1]) {
    const dx = x1 - x0, dy = y1 - y0
    const share = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1)
    return Math.hypot(x0 + share * dx - x, y0 + share * dy - y)
  }

  // The tooltip

  function showTip(lines, event) {
    const tip = document.getElementById("tip")
    tip.hidden = !lines
    if (!lines) return
    tip.replaceChildren(...lines.filter(Boolean).map((line) =>
      Object.assign(document.createElement("div"), {textContent: line})))
    const above = event.pointerType == "touch" ? 36 : 12 // clear of the finger
    const most = document.documentElement.clientWidth - tip.offsetWidth - 4
    tip.style.left = `${clamp(event.pageX - tip.offsetWidth / 2, 4, most)}px`
    tip.style.top = `${event.pageY - tip.offsetHeight - above}px`
  }
  addEventListener("pointerdown", () => showTip(null), true)

  // One plot, with what is drawn over it and what the pointer does on it
  class Surface {
    constructor(plot, describe) {
      this.view = Bokeh.index.get_one(plot)
      this.area = this.view.canvas_view.events_el
      const style = "position: absolute; inset: 0; width: 100%; height: 100%; pointer-events: none"
      this.layers = {moving: svg("g"), fixed: svg("g")}
      this.area.appendChild(svg("svg", {style, class: "marks"})).append(...Object.values(this.layers))
      const tell = (event) => showTip(this.dragged ? null : describe(this.spotOf(event), event), event)
      this.on("pointermove", (event) => event.pointerType == "touch" || tell(event))
      this.on("pointerleave", (event) => event.pointerType == "touch" || showTip(null))
      this.on("pointerdown", (event) => { this.pressed = event.button == 0 && this.spotOf(event) })
      this.on("pointerup", (event) => {
        const spot = this.spotOf(event), start = this.pressed
        this.pressed = null
        if (start && Math.hypot(spot[0] - start[0], spot[1] - start[1]) <= STILL) {
          tell(event)
          this.onClick?.(spot, event)
        }
      })
      this.on("contextmenu", (event) => this.pressed && event.preventDefault())
    }

    on(name, listener) { this.area.addEventListener(name, listener, {passive: false}) }

    spotOf({clientX, clientY}) {
      const box = this.area.getBoundingClientRect()
      return [clientX - box.x, clientY - box.y]
    }

    toScreen(x, y) { return [this.view.frame.x_scale.compute(x), this.view.frame.y_scale.compute(y)] }
    toData([x, y]) { return [this.view.frame.x_scale.invert(x), this.view.frame.y_scale.invert(y)] }
    holds([x, y]) { return this.view.frame.bbox.contains(x, y) }

    drawMarks(marks, labels, obstacles) {
      const drawn = marks.flatMap(({x, y, shape, angle, size, colour}) => {
        const [cx, cy] = this.toScreen(x, y)
        return shape == "ring"
          ? [["white", 4.5], [colour, 2.5]].map(([stroke, width]) =>
            svg("circle", {cx, cy, r: size, fill: "none", stroke, "stroke-width": width}))
          : svg("path", {d: outline(shape, [cx, cy], angle, size), fill: colour, stroke: "white"})
      })
      const taken = marks.slice(0, 200).map(({x, y, size}) => boxAround(this.toScreen(x, y), size, size))
      this.labels = []
      for (const label of labels) {
        const anchor = this.toScreen(label.x, label.y)
        const box = this.roomFor(label, anchor, taken, obstacles)
        if (!box) continue
        const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2]
        const [x2, y2] = [clamp(anchor[0], box[0], box[2]), clamp(anchor[1], box[1], box[3])]
        const stroke = {stroke: label.colour, "stroke-width": 0.7}
        drawn.unshift(svg("line", {x1: anchor[0], y1: anchor[1], x2, y2, ...stroke}))
        const style = `font: ${FONT}; paint-order: stroke; stroke: white; stroke-width: 3px`
        const place = {x, y, "text-anchor": "middle", "dominant-baseline": "central"}
        const element = svg("text", {...place, style, fill: label.colour}, label.text)
        drawn.push(element)
        taken.push(box)
        this.labels.push({...label, box, element})
      }
      this.layers.fixed.replaceChildren(...drawn)
    }

    // Return the best box near its anchor that covers no other label. It avoids the corridors too.
    roomFor({text, gap}, [x, y], taken, obstacles) {
      const pen = (Surface.pen ??= document.createElement("canvas").getContext("2d"))
      pen.font = FONT
      const half = pen.measureText(text).width / 2 + 3, {width, height} = this.area.getBoundingClientRect()
      let best = null, least = Infinity
      for (const further of [3, 12, 26, 44, 66]) {
        for (const [dx, dy] of [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]]) {
          const reach = (gap + further) / Math.hypot(dx, dy)
          const middle = [clamp(x + dx * (reach + half), half, width - half), y + dy * (reach + 8)]
          const box = boxAround(middle, half, 8)
          if (box[1] < 0 || box[3] > height || taken.some((other) => overlap(box, other))) continue
          const covered = obstacles.filter((other) => overlap(box, other)).length
          const cost = further + 4 * Math.abs(dx * dy) + (covered ? 50 + covered : 0)
          if (cost < least) [best, least] = [box, cost]
        }
      }
      return best
    }
  }

  const boxAround = ([x, y], dx, dy) => [x - dx, y - dy, x + dx, y + dy]
  const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]

  // One run. `parts` holds its plots, its sources, the clock and its words.
  class View {
    constructor(parts) {
      Object.assign(this, {parts, sources: parts.sources, words: parts.words})
      this.plan = new Surface(parts.plan, (spot, event) => this.describePlan(spot, REACH[event.pointerType]))
      this.map = new Surface(parts.map, (spot) => this.map.holds(spot) ? this.describeMap(spot) : null)
      if (parts.clicks) this.plan.onClick = (spot) => this.click(spot)
      if (parts.points) steer(this.map, parts.points)
    }

    // A film's columns hold one array each, which has a row for each time.
    row(film) {
      const {rows: [rows], duration: [duration]} = this.sources[film].data
      return clamp(Math.round(this.parts.clock.value / duration * (rows - 1)), 0, rows - 1)
    }

    frame(film, column) {
      const {rows: [rows], [column]: [values]} = this.sources[film].data, width = values.length / rows
      return values.slice(this.row(film) * width, (this.row(film) + 1) * width)
    }

    set(name, columns) {
      Object.assign(this.sources[name].data, columns)
      this.sources[name].change.emit()
    }

    layOut() {
      this.plan.drawMarks(rowsOf(this.sources.marks), rowsOf(this.sources.labels), this.obstacles())
    }

    obstacles() { return [] }

    follow() {
      const {clock, now} = this.parts, {t, inside} = this.sources.series.data
      this.moveCrowd()
      if (this.sources.dots.data.x.length)
        this.set("dots", {x: Array.from(this.frame("steps", "x")), y: Array.from(this.frame("steps", "y"))})
      for (const {room, text, element} of this.plan.labels)
        if (room >= 0) element.textContent = text.replace(/^\S+/, this.frame("film", "rooms")[room].toFixed(0))
      const found = t.findIndex((time) => time >= clock.value), after = found < 0 ? t.length - 1 : found
      const before = Math.max(after - 1, 0), time = Math.min(clock.value, t[after])
      const share = (time - t[before]) / (t[after] - t[before] || 1)
      this.set("marker", {t: [time], inside: [inside[before] + share * (inside[after] - inside[before])]})
      now?.setv({location: clock.value}, {sync: false})
    }

    // A click on a part's name counts as one on the part.
    click(spot) {
      const label = this.plan.labels.find(({box, is_part}) => is_part && overlap(box, boxAround(spot, 2, 2)))
      const [x, y] = label ? [label.x, label.y] : this.plan.toData(spot), {clicks} = this.parts
      clicks.data = {x: [x], y: [y], count: [clicks.data.count[0] + 1]}
    }

    density(value) { return `density ${figure(value, this.words.decimals)} ${this.words.density}` }

    describeMap(spot) {
      const [x, t] = this.map.toData(spot), {image: [image], x: [start], dw: [dw], dh: [dh]} = this.sources.map.data
      const [rows, bins] = image.shape
      const {start: starts, name} = this.sources.parts.data, {decimals, length, time} = this.words
      return [
        name[starts.findLastIndex((one) => one <= x)],
        `at ${figure(x, decimals - 1)} ${length}, t = ${figure(t, decimals - 1)} ${time}`,
        this.density(t > dh ? 0 : image[indexAt(t / dh, rows) * bins + indexAt((x - start) / dw, bins)]),
      ]
    }

    smoke() { return Array.from(this.frame("film", "smoke"), (share) => 0.85 * share / 255) }
  }

  class Line extends View {
    moveCrowd() {
      const {image: [image], dh: [duration]} = this.sources.map.data, [rows, bins] = image.shape
      const first = bins * clamp(Math.round(this.parts.clock.value / duration * (rows - 1)), 0, rows - 1)
      this.set("crowd", {density: Array.from(image.slice(first, first + bins), (r) => r > 1e-4 ? r : NaN)})
      if (this.sources.haze.data.left.length) this.set("haze", {alpha: this.smoke()})
    }

    obstacles() {
      const {left, right, top, bottom} = this.sources.boxes.data
      return Array.from(left, (_, n) => [...this.plan.toScreen(left[n], top[n]), ...this.plan.toScreen(right[n], bottom[n])])
    }

    describePlan(spot, reach) {
      const [x] = this.plan.toData(spot), {left, right, top, density} = this.sources.crowd.data
      const bin = left.findLastIndex((one) => one <= x), middle = this.plan.toScreen(x, 0)[1]
      if (bin < 0 || x > right[bin]) return null
      if (Math.abs(spot[1] - middle) > middle - this.plan.toScreen(x, top[bin])[1] + reach) return null
      return [`at ${figure(x, this.words.decimals - 1)} ${this.words.length}`, this.density(density[bin])]
    }
  }

  class Network extends View {
    // Thicknesses were chosen for a plan of a usual size, so they are scaled to the real one.
    layOut() {
      const perUnit = this.plan.toScreen(1, 0)[0] - this.plan.toScreen(0, 0)[0]
      this.scale = clamp(perUnit / this.sources.film.data.per_unit[0], 0.55, 1.5)
      for (const name of ["floors", "crowd", "haze"]) {
        const {data} = this.sources[name]
        for (const key of Object.keys(data).filter((key) => /^(round_)?(width|outline)$/.test(key))) {
          data[`usual_${key}`] ??= data[key]
          this.set(name, {[key]: Array.from(data[`usual_${key}`], (width) => width * this.scale)})
        }
      }
      super.layOut()
    }

    obstacles() {
      const {x0, y0, x1, y1, width} = this.sources.crowd.data, every = Math.ceil(x0.length / 600)
      return Array.from(x0, (_, n) => n).filter((n) => n % every == 0).map((n) =>
        boxAround(this.plan.toScreen((x0[n] + x1[n]) / 2, (y0[n] + y1[n]) / 2), width[n] / 2, width[n] / 2))
    }

    // Return the point at a share of a corridor's length, and the corridor's angle there.
    along(number, share) {
      const x = this.sources.floors.data.xs[number], y = this.sources.floors.data.ys[number]
      const parts = Array.from(x.slice(1), (_, i) => Math.hypot(x[i + 1] - x[i], y[i + 1] - y[i]))
      let i = 0, rest = share * parts.reduce((sum, part) => sum + part)
      while (i + 1 < parts.length && rest > parts[i]) rest -= parts[i++]
      const dx = x[i + 1] - x[i], dy = y[i + 1] - y[i], part = rest / (parts[i] || 1)
      return [x[i] + part * dx, y[i] + part * dy, Math.atan2(dy, dx)]
    }

    moveCrowd() {
      const densities = this.frame("film", "density"), {bin} = this.sources.crowd.data
      this.set("crowd", {density: Array.from(bin, (n) => densities[n] >= 10 ? densities[n] / 1000 : NaN)})
      this.set("queues", {size: Array.from(this.frame("film", "diameter"), (size) => size * this.scale)})
      if (this.sources.haze.data.x0.length) {
        const smoke = this.smoke()
        this.set("haze", {alpha: Array.from(bin, (n) => smoke[n])})
      }
      const size = this.sources.film.data.arrow[0] * this.scale, arrows = [], points = []
      const arrow = (number, from, to) => {
        const [one, other] = [from, to].map((share) => this.plan.toScreen(...this.along(number, share)))
        const [x, y, angle] = this.along(number, (from + to) / 2)
        if (size > 2.5 && Math.hypot(one[0] - other[0], one[1] - other[1]) > 2.5 * size)
          arrows.push(outline("way", this.plan.toScreen(x, y), angle + Math.PI * (to < from), size))
      }
      this.frame("film", "xi").forEach((xi, number) => {
        const share = xi / 65535
        arrow(number, share, 0)
        arrow(number, share, 1)
        if (share > 0 && share < 1) points.push(this.along(number, share))
      })
      this.plan.layers.moving.replaceChildren(svg("path", {d: arrows.join(""), fill: "white", stroke: "#333"}))
      const data = {x: points.map(([x]) => x), y: points.map(([, y]) => y)}
      this.sources.turning.setv({data}, {sync: false})
    }

    // Where corridors overlap, the narrowest lies on top, and it comes last.
    describePlan(spot, reach) {
      const {x0, y0, x1, y1, width, name, density} = this.sources.crowd.data
      let best = -1, least = [reach, 0, 0]
      for (let n = 0; n < x0.length; n++) {
        const distance = distanceToSegment(spot, this.plan.toScreen(x0[n], y0[n]), this.plan.toScreen(x1[n], y1[n]))
        const rank = [Math.max(distance - width[n] / 2, 0), width[n], distance]
        const first = rank.findIndex((value, i) => value != least[i])
        if (rank[first] < least[first]) [best, least] = [n, rank]
      }
      return best < 0 ? null : [name[best], this.density(density[best])]
    }
  }

  class Floor extends View {
    moveCrowd() {
      const {peak: [peak], firsts: [firsts], curves: [curves]} = this.sources.film.data
      const {image: [image], x: [left], y: [bottom]} = this.sources.crowd.data
      this.frame("film", "density").forEach((share, n) => { image[n] = share / 254 * peak })
      this.sources.crowd.change.emit()
      const row = this.row("film"), points = Array.from(curves.slice(2 * firsts[row], 2 * firsts[row + 1]))
      const [xs, ys] = [left, bottom].map((edge, axis) => [points.filter((_, n) => n % 2 == axis).map((n) => n + edge)])
      this.sources.curves.setv({data: {xs, ys}}, {sync: false})
      const {x, y} = this.sources.arrows.data, size = clamp(this.plan.view.frame.bbox.width / 90, 4, 7)
      const arrows = Array.from(this.frame("film", "heading"), (half, n) =>
        half == 255 ? "" : outline("way", this.plan.toScreen(x[n], y[n]), half * Math.PI / 90, size))
      this.plan.layers.moving.replaceChildren(svg("path", {d: arrows.join(""), fill: "white", opacity: 0.6}))
    }

    // Return the words for a point, and its pixel. Off the floor, there is none.
    locate(surface, spot) {
      const [x, y] = surface.toData(spot), {xs, ys} = this.sources.walls.data
      const {image: [{shape: [rows, columns]}], x: [left], y: [bottom], dw: [dw], dh: [dh]} = this.sources.crowd.data
      let crossings = 0
      xs.forEach((own, ring) => own.forEach((_, n) => {
        const [y0, y1] = [ys[ring][n], ys[ring][n + 1] ?? ys[ring][n]]
        if (y0 > y != y1 > y) crossings += x < own[n] + (y - y0) / (y1 - y0) * (own[n + 1] - own[n])
      }))
      const {decimals, length} = this.words
      return crossings % 2 == 0 ? [] : [
        `at (${figure(x, decimals - 1)}, ${figure(y, decimals - 1)}) ${length}`,
        indexAt((y - bottom) / dh, rows) * columns + indexAt((x - left) / dw, columns),
      ]
    }

    describePlan(spot) {
      const [where, pixel] = this.locate(this.plan, spot)
      return where && [where, this.density(this.sources.crowd.data.image[0][pixel])]
    }

    describeMap(spot) {
      const [where, pixel] = this.locate(this.map, spot), {image: [last], highest: [highest]} = this.sources.map.data
      const time = `last occupied at ${figure(last[pixel], this.words.decimals - 1)} ${this.words.time}`
      const isLeft = last[pixel] > 1.5 * this.parts.clock.end
      return where && [where, isLeft ? "still occupied at the end" : last[pixel] ? time : "nobody came",
        `highest ${this.density(highest[pixel])}`]
    }
  }

  // Let the visitor drag, add, choose and remove the points of a steward's curve.
  function steer(map, points) {
    const column = (name) => Array.from(points.data[name])
    const near = (spot, reach) => {
      const gaps = column("x").map((x, n) => distanceToSegment(spot, ...Array(2).fill(map.toScreen(x, points.data.t[n]))))
      return Math.min(...gaps) <= reach + 4 ? gaps.indexOf(Math.min(...gaps)) : -1
    }
    const send = (change) => {
      points.setv({data: Object.fromEntries(["x", "t", "curve"].map((key) => [key, change(column(key), key)]))}, {check_eq: false})
    }
    let held = null
    // A finger on a point must not scroll the page, but one anywhere else may.
    map.on("touchstart", (event) => near(map.spotOf(event.touches[0]), REACH.touch) < 0 || event.preventDefault())
    map.on("pointerdown", (event) => {
      const spot = map.spotOf(event), number = event.button == 0 ? near(spot, REACH[event.pointerType]) : -1
      held = number < 0 ? null : {number, spot, origin: map.toScreen(points.data.x[number], points.data.t[number])}
      map.dragged = false
    })
    map.on("pointermove", (event) => {
      if (!held) return
      const [dx, dy] = map.spotOf(event).map((value, i) => value - held.spot[i])
      if (!(map.dragged ||= Math.hypot(dx, dy) > 2)) return
      const {left, right, top, bottom} = map.view.frame.bbox
      const [x, t] = map.toData([clamp(held.origin[0] + dx, left, right), clamp(held.origin[1] + dy, top, bottom)])
      points.data.x[held.number] = x
      points.data.t[held.number] = t
      points.change.emit()
    })
    for (const name of ["pointerup", "pointercancel"]) map.on(name, () => {
      if (map.dragged) send((values) => values)
      held = map.dragged = null
    })
    map.onClick = (spot) => {
      const [x, t] = map.toData(spot), added = {x, t, curve: -1}
      points.selected.indices = held && !map.dragged ? [held.number] : []
      if (!held && map.holds(spot)) send((values, key) => [...values, added[key]])
    }
    addEventListener("keyup", ({key}) => {
      const chosen = Array.from(points.selected.indices)
      if (!["Backspace", "Delete"].includes(key) || !chosen.length) return
      points.selected.indices = []
      send((values) => values.filter((_, n) => !chosen.includes(n)))
    })
  }

  // The button is the page's own, because Bokeh rebuilds its buttons, which then lose the focus.
  let timer = null
  function play(button) {
    const clock = Bokeh.documents[0].get_model_by_name("time")
    button.textContent = timer ? "Play" : "Pause"
    if (timer) return void (timer = clearInterval(timer))
    if (clock.value >= clock.end) clock.value = 0
    timer = setInterval(() => {
      clock.value = Math.min(clock.value + 2 * clock.step, clock.end)
      if (clock.value >= clock.end) play(button)
    }, 40)
  }

  const KINDS = {Line, Network, Floor}, views = new Map(), due = new Set()

  // Bring a run's pictures up to date. After a change of its data or its size, lay it out first.
  function update(kind, parts, hasChanged) {
    const {plan, map} = parts
    if (!hasChanged && views.has(plan) && !due.has(plan)) return views.get(plan).follow()
    if (due.has(plan)) return
    due.add(plan)
    requestAnimationFrame(function layOut() {
      const isReady = (plot) => Bokeh.index.find_one(plot)?.has_finished()
      if (![plan, map].every(isReady)) return void setTimeout(layOut, 20)
      due.delete(plan)
      if (!views.has(plan)) views.set(plan, new KINDS[kind](parts))
      showTip(null)
      views.get(plan).layOut()
      views.get(plan).follow()
    })
  }

  return {update, play, isIdle: () => views.size > 0 && due.size == 0}
})()

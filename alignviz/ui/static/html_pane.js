// The browser's half of html_pane.py.
//
// data-do="part.action" and data-args='[...]' name the Python method that a control calls.
// A field adds its value to the arguments, on change or, with data-live, while it is edited.
// data-key is a shortcut, data-upload takes files, and data-reveal is kept in view.
// Only a control with data-repeats takes the second half of a double click.

const POLL_MS = [40, 250]
const TYPING_MS = 120
const CHUNK_BYTES = 2 ** 21
const RECONNECT_MS = [500, 3000]
const ARRIVAL_MS = 2000
const RESUME = `alignviz-resume:${location.pathname}`

function patch(old, wanted) {
  if (old.nodeName !== wanted.nodeName || old.id !== wanted.id) {
    old.replaceWith(wanted)
  } else if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== wanted.nodeValue) old.nodeValue = wanted.nodeValue
  } else {
    const {value, checked} = wanted
    for (const name of old.getAttributeNames()) {
      if (!wanted.hasAttribute(name)) old.removeAttribute(name)
    }
    for (const {name, value} of wanted.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value)
    }
    patchChildren(old, wanted)
    if (old.type === "checkbox") {
      old.checked = checked
    } else if (old.matches("select, input:not([type=file], :focus)") && old.value !== value) {
      old.value = value
    }
  }
}

function patchChildren(old, wanted) {
  const present = [...old.childNodes]
  const children = [...wanted.childNodes]
  children.forEach((child, at) => (present[at] ? patch(present[at], child) : old.append(child)))
  present.slice(children.length).forEach((child) => child.remove())
}

function reveal(element) {
  // scrollIntoView would also scroll a notebook.
  const frame = element.closest(".scroll")
  const [inner, outer] = [element, frame].map((each) => each.getBoundingClientRect())
  const top = outer.top + (frame.querySelector("thead")?.offsetHeight ?? 0)
  if (inner.top < top) frame.scrollTop -= top - inner.top
  else if (inner.bottom > outer.bottom) frame.scrollTop += inner.bottom - outer.bottom
}

function base64Of(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "")
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

function save({name, data}) {
  const text = atob(data)
  const bytes = new Uint8Array(text.length)
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at)
  const link = document.createElement("a")
  link.href = URL.createObjectURL(new Blob([bytes], {type: "application/octet-stream"}))
  link.download = name
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

// The key of the tab's work, and whether to return to it unasked. The tab's own storage outlasts
// a reload, but a browser may forbid it.
function remember(key, returns) {
  try {
    sessionStorage.setItem(RESUME, JSON.stringify([key, returns]))
  } catch {}
}

function recall() {
  try {
    const remembered = JSON.parse(sessionStorage.getItem(RESUME)) ?? []
    sessionStorage.removeItem(RESUME)
    return remembered
  } catch {
    return []
  }
}

// Bokeh's own reconnection gives up, and cannot outlast its session. A new page can.
async function reloadWhenReachable() {
  // Asking for the page itself would start a session each time.
  const probe = document.querySelector('script[src*="static/js/bokeh"]')?.src ?? location.href
  for (let pause = RECONNECT_MS[0]; ; pause = Math.min(2 * pause, RECONNECT_MS[1])) {
    await new Promise((resolve) => setTimeout(resolve, pause))
    const request = {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(10_000)}
    const answer = await fetch(probe, request).catch(() => null)
    if (answer?.ok || answer?.status === 405) return location.reload()
  }
}

export function render({model, view}) {
  const root = document.createElement("div")
  root.className = "alignviz tex2jax_ignore mathjax_ignore"
  root.tabIndex = -1
  root.dataset.lmSuppressShortcuts = "true"
  root.innerHTML = model.skeleton
  document.getElementById("alignviz-preview")?.remove()

  const revealed = {}
  let sent = 0
  let answers = 0
  let uploads = 0
  let lastUpload = Promise.resolve()
  let poll = null
  let busySince = 0
  let typing = null
  let typedIn = null
  let byPointer = false
  let waiting = []
  let quiet = 0
  const earlier = model.reconnects ? recall() : []
  let work = {key: earlier[0], running: earlier[1]}
  let hasLeft = false

  function send(action, args = []) {
    if (root.matches(".lost")) return new Promise(() => {})
    root.dataset.state = "busy"
    const id = ++sent
    model.send_msg({id, do: action, args})
    return new Promise((resolve) => waiting.push({id, resolve}))
  }

  // Waiting for the autosave does not make the page busy.
  function askQuietly() {
    if (!root.matches(".lost")) model.send_msg({id: (quiet = ++sent), do: "page.poll", args: []})
  }

  function act(control, ...more) {
    return send(control.dataset.do, [...JSON.parse(control.dataset.args ?? "[]"), ...more])
  }

  // One file at a time: a file dropped meanwhile waits its turn.
  function upload(role, files) {
    for (const [place, file] of [...files].entries()) {
      // A refusal stays on show while the rest of the queue arrives, and goes with the next choice.
      if (uploads++ === 0) send("page.dismiss")
      lastUpload = lastUpload.then(() => transfer(role, place, file))
    }
  }

  async function transfer(role, place, file) {
    try {
      // The server says whether it wants more, so a file that is too large stops at once.
      let offset = 0
      do {
        const chunk = await base64Of(file.slice(offset, offset + CHUNK_BYTES))
        await send("load.chunk", [role, place, file.name, file.size, offset, chunk])
        offset += CHUNK_BYTES
      } while (offset < file.size && root.querySelector("[data-receiving]"))
    } catch {
      send("load.unreadable", [file.name])
    } finally {
      uploads -= 1
      send("page.poll")
    }
  }

  // Keys reach the page only while something in it has the focus.
  function takeFocus() {
    ;(root.querySelector("[aria-modal]") ?? root).focus({preventScroll: true})
  }

  function show(regions) {
    const hadFocus = root.matches(":focus-within")
    for (const [name, html] of Object.entries(regions)) {
      const region = root.querySelector(`[data-region=${name}]`)
      const template = document.createElement("template")
      template.innerHTML = html
      patchChildren(region, template.content)
      const target = region.querySelector("[data-reveal]")
      if (target && target.dataset.reveal !== revealed[name] && root.isConnected) reveal(target)
      revealed[name] = target?.dataset.reveal
    }
    const modal = root.querySelector("[aria-modal]")
    root.querySelector(".page")?.toggleAttribute("inert", Boolean(modal))
    const focused = root.getRootNode().activeElement
    const isUsable = (modal ?? root).contains(focused) && !focused.disabled && focused.checkVisibility()
    if (!isUsable && (hadFocus || (modal && regions.dialog))) takeFocus()
  }

  show(model.opening)
  const plots = model.get_child("plots")
  model.plot_names.forEach((name, at) => root.querySelector(`[data-plot=${name}]`).append(plots[at]))

  function update({regions, handled, busy, saving, running, key}) {
    show(regions)
    work = {key, running}
    waiting.filter(({id}) => id <= handled).forEach(({resolve}) => resolve())
    waiting = waiting.filter(({id}) => id > handled)
    root.dataset.state = busy || typing || uploads || handled < sent ? "busy" : "idle"
    if (handled === quiet) quiet = 0
    else root.dataset.beat = ++answers
    clearTimeout(poll)
    busySince = busy ? busySince || performance.now() : 0
    // Short work is seen to end at once; long work is not slowed by questions.
    const pause = Math.min(POLL_MS[0] + (performance.now() - busySince) / 25, POLL_MS[1])
    if (busy && handled >= sent) poll = setTimeout(() => send("page.poll"), pause)
    else if (saving && handled >= sent) poll = setTimeout(askQuietly, POLL_MS[1])
  }
  model.on("msg:custom", (message) => {
    if (message.regions) update(message)
    else if (message.stale) send("page.poll")
    else save(message)
  })

  function enter(field) {
    clearTimeout(typing)
    typing = null
    act(field, field.type === "checkbox" ? field.checked : field.value)
  }

  root.addEventListener("click", ({target, detail}) => {
    const control = target.closest("[data-do], label, input, select")
    if (!control || control.matches("label, input, select, form")) return
    // By the second half of a double click, another row or button may have taken this place.
    if (detail < 2 || control.matches("[data-repeats]")) act(control)
  })
  root.addEventListener("pointerdown", (event) => {
    byPointer = true
    // A plot keeps the focus where it was, which may be in a field or outside the page.
    if (event.target.closest(".plot")) takeFocus()
  }, {capture: true})
  root.addEventListener("input", ({target}) => {
    if (!target.matches("[data-live]")) return
    root.dataset.state = "busy"
    clearTimeout(typing)
    typedIn = target
    typing = setTimeout(() => enter(target), TYPING_MS)
  })
  root.addEventListener("change", ({target}) => {
    if (target.type === "file") {
      upload(target.closest("[data-upload]").dataset.upload, target.files)
      target.value = ""
    } else if (target.matches("[data-do]:not([type=search], [list])")) {
      enter(target)
      // A list or a slider keeps the keys only if it was worked by them.
      if (byPointer && target.matches("select, [type=range]")) takeFocus()
    }
  })
  root.addEventListener("submit", (event) => {
    event.preventDefault()
    act(event.target, ...new FormData(event.target).values())
    takeFocus()
  })
  root.addEventListener("keydown", (event) => {
    const command = event.ctrlKey || event.metaKey
    const key = (command ? "Ctrl+" : "") + (event.shiftKey ? "Shift+" : "") + event.key.toLowerCase()
    byPointer = false
    const slides = event.target.type === "range" && key.startsWith("arrow")
    const inField = slides || event.target.matches("select, textarea, input:not([type=checkbox], [type=range])")
    if (event.altKey || (inField && !["escape", "Ctrl+enter"].includes(key))) return
    // Leaving a field sends its value first.
    if (inField) takeFocus()
    // A search that is still being typed comes before a key that acts on its result.
    if (typing) enter(typedIn)
    const scope = root.querySelector("[aria-modal]") ?? root
    const control = scope.querySelector(`[data-key="${CSS.escape(key)}"]:not(:disabled)`)
    if (!control) return
    event.preventDefault()
    event.stopPropagation()
    // A key that is held down must not answer questions that nobody has read.
    if (event.repeat && key.length === 1) return
    if (control.matches("input, [role=tab]")) control.focus({preventScroll: true})
    if (!control.matches("input")) act(control)
  })
  for (const kind of ["dragover", "dragleave", "drop"]) {
    root.addEventListener(kind, (event) => {
      // Otherwise a near miss would leave the page for the file.
      event.preventDefault()
      const zone = event.target.closest("[data-upload]")
      zone?.classList.toggle("over", kind === "dragover")
      if (zone && kind === "drop") upload(zone.dataset.upload, event.dataTransfer.files)
    })
  }

  function leave() {
    if (model.reconnects && !root.matches(".lost")) remember(work.key, work.running)
    send("page.leave")
    hasLeft = true
  }
  window.addEventListener("pagehide", leave)
  model.on("remove", () => {
    clearTimeout(poll)
    window.removeEventListener("pagehide", leave)
  })
  window.addEventListener("pageshow", ({persisted}) => persisted && model.reconnects && location.reload())
  view.model.document.on_event("connection_lost", () => {
    if (hasLeft || root.matches(".lost")) return
    root.classList.add("lost")
    if (!model.reconnects) return
    remember(work.key, true)
    reloadWhenReachable()
  })
  // A reloaded notebook drops what is sent before its kernel is connected.
  function arriveAgain(pause) {
    if (answers || pause > 32 * ARRIVAL_MS) return
    send("page.arrive", earlier)
    setTimeout(arriveAgain, 2 * pause, 2 * pause)
  }
  if (!model.reconnects) setTimeout(arriveAgain, ARRIVAL_MS, ARRIVAL_MS)
  send("page.arrive", earlier).then(() => {
    // On a page of its own, the keys work without a click first.
    if (model.reconnects && document.activeElement === document.body) takeFocus()
  })
  return root
}

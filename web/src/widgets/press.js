/**
 * Gives a function that redraws an element: at once, or if it is being pressed, when that is over. Drawing afresh
 * during a press would end a drag or swallow a click.
 * @param {HTMLElement} pressed @param {() => void} draw
 */
export function betweenPresses(pressed, draw) {
    let [isHeld, isDue] = [false, false];
    const redraw = () => {
        isDue = isHeld;
        if (!isHeld) draw();
    };
    const letGo = () => {
        isHeld = false;
        if (isDue) redraw();
    };
    // A context menu takes the release of its button.
    pressed.addEventListener("pointerdown", (event) => (isHeld = event.button === 0));
    for (const ending of ["pointerup", "pointercancel"]) addEventListener(ending, () => isHeld && setTimeout(letGo));
    return redraw;
}

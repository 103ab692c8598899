#include "host-compiler/check/declarations/habits.h"

#include "host-compiler/support/vec.h"

#include <string.h>

/* Where Scaly has no hint here, its parser has one: see syntax/scaly_habits.c. */
static const struct {
    const char *words; /* each between spaces */
    const char *casa, *scaly;
} HABITS[] = {
    {" pinMode digitalWrite OUTPUT ",
     "with `import \"gpio\"`, write `Pin::LED.output = led`, and then `led.high`",
     "with `import \"gpio\"`, write `let led Pin.LED.output()`, and then `led.high()`"},
    {" digitalRead INPUT INPUT_PULLUP ",
     "with `import \"gpio\"`, write `Pin::IO0.input = button`, and then `button.read`",
     "with `import \"gpio\"`, write `let button Pin.IO0.input()`, and then `button.read()`"},
    {" attachInterrupt ", "an input has `.on_edge`", "an input has `.on_edge(edge, handler)`"},
    {" HIGH LOW ", "a level is `true` or `false`", "a level is `true` or `false`"},
    {" LED_BUILTIN ", "write `Pin::LED`", "write `Pin.LED`"},
    {" analogRead ", "with `import \"adc\"`, write `Pin::A0.adc.read`",
     "with `import \"adc\"`, write `Pin.A0.adc().read()`"},
    {" analogWrite tone ", "with `import \"pwm\"`, write `1000 Pin::PWM0.pwm`, and set its duty",
     "with `import \"pwm\"`, write `Pin.PWM0.pwm(1000).set_duty(PWM_MAX / 2)`"},
    {" millis ticks_ms ", "write `now_ms`, with `import \"time\"`",
     "write `now_ms()`, with `import \"time\"`"},
    {" micros ticks_us ", "write `now_us`, with `import \"time\"`",
     "write `now_us()`, with `import \"time\"`"},
    {" delayMicroseconds ", "write `10 sleep_us`, with `import \"time\"`",
     "write `sleep_us(10)`, with `import \"time\"`"},
    {" Serial ", "`print` writes to the console, and `import \"uart\"` gives a second port",
     "`println(...)` writes to the console, and `import \"uart\"` gives a second port"},
    {" Wire ", "with `import \"i2c\"`, write `400_000 Pin::SDA Pin::SCL I2c::open`",
     "with `import \"i2c\"`, write `I2c.open(Pin.SCL, Pin.SDA, 400_000)`"},
    {" constrain ", "write `high low n.clamp`", "write `n.clamp(low, high)`"},
    {" sleep delay ", "write `500 sleep_ms`, with `import \"time\"`", NULL},
    {" True False ", "write `true` and `false`", NULL},
    {" and or not ", "\"and\", \"or\" and \"not\" are `&&`, `||` and `!`", NULL},
    {" ; ", "a comment starts with `#`, and nothing ends a statement", NULL},
};

const char *habit_of_unknown_name(const char *name, bool is_scaly) {
    size_t length = strlen(name);
    for (size_t i = 0; length > 0 && i < COUNT_OF(HABITS); i++) {
        const char *words = HABITS[i].words;
        for (const char *at = words + 1; *at; at = strchr(at, ' ') + 1)
            if (strncmp(at, name, length) == 0 && at[length] == ' ')
                return is_scaly ? HABITS[i].scaly : HABITS[i].casa;
    }
    return NULL;
}

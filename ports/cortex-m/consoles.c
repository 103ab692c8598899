#include "ports/cortex-m/consoles.h"

#ifdef FIRMWARE_HAS_USB

#include "core/device/input.h"
#include "core/device/monitor.h"
#include "core/device/output.h"
#include "ports/usb/cdc.h"
#include "ports/usb/identity.h"

/* Output waits this long for a host that has stopped reading, and is then dropped until it reads.
 */
#define READER_PATIENCE TICKS(20)

/* Input that the device leaves unread holds the host back for this long. After that it overflows as
 * the UART's does, since a Ctrl-C or a frame may be behind it. */
#define TYPING_PATIENCE TICKS(1000)

/* A port that has just been opened still echoes, until its program has set it up. */
#define GREETING_DELAY TICKS(50)

/* The device's window for a host opens this long after the last request of an enumeration, unless
 * the port is opened first. That is time for the system to make its device, and for a program to
 * find it. */
#define OPENING_PATIENCE TICKS(1250)

/* A host takes up to 400 ms to notice a device behind a hub. Only a board that has had a host, or
 * is restarting over and over, waits for that. */
#define HOST_PATIENCE TICKS(750)
#define BOOT_LIMIT TICKS(5000)

/* What one boot tells the next. Any other value is noise from a power cut. */
enum { FIRST_BOOT = 0x0CA517A0, EXPECTING_HOST = FIRST_BOOT + 2, LOADER_CHOSEN };
static uint32_t history __attribute__((section(".noinit")));

const char USB_PRODUCT_NAME[] = USB_PRODUCT_PREFIX BOARD_NAME;

static struct {
    uint16_t full_since, read_at, heard_at; /* in ticks */
    uint8_t queue_tail;
    bool is_link_on_usb, is_typing_on_usb, is_waiting_for_reader, has_reader_gone;
    bool has_host, was_ever_open, is_boot_over;
} state;

static bool has_passed(uint16_t since, unsigned ticks) {
    return (uint16_t)(device_ticks() - since) > ticks;
}

static bool is_usb_ready_for_byte(void) {
    if (cdc_is_full())
        cdc_flush();
    if (!cdc_is_full()) {
        state.is_waiting_for_reader = state.has_reader_gone = false;
        return true;
    }
    if (!state.is_waiting_for_reader)
        state.full_since = device_ticks();
    state.is_waiting_for_reader = true;
    state.has_reader_gone |= has_passed(state.full_since, READER_PATIENCE);
    return state.has_reader_gone;
}

/* It needs nothing of the UART, which a script may have broken. */
static void send_frame_on_usb(void) {
    while (state.is_link_on_usb && output_is_sending_frame(&firmware_device) &&
           is_usb_ready_for_byte())
        cdc_put(device_take_byte(&firmware_device));
}

int consoles_take_byte(void) {
    send_frame_on_usb();
    int byte = -1;
    if (output_is_sending_frame(&firmware_device)) {
        if (!state.is_link_on_usb)
            return device_take_byte(&firmware_device);
    } else if (is_usb_ready_for_byte()) {
        byte = device_take_byte(&firmware_device);
    }
    if (byte >= 0)
        cdc_put(byte);
    else
        cdc_serve();
    return byte;
}

void consoles_receive(uint8_t byte) {
    if (byte == FRAME_START)
        state.is_link_on_usb = false;
    state.is_typing_on_usb = false;
    device_receive(&firmware_device, byte);
}

void usb_console_take(uint8_t byte) {
    if (byte == FRAME_START)
        state.is_link_on_usb = true;
    state.is_typing_on_usb = true;
    device_receive(&firmware_device, byte);
}

bool usb_console_accepts_packet(void) {
    const Queue *queue = &firmware_device.queue;
    bool has_room = (uint8_t)(queue->tail - queue->head - 1) >= USB_PACKET_SIZE;
    if (has_room || state.queue_tail != queue->tail) {
        state.queue_tail = queue->tail;
        state.read_at = device_ticks();
    }
    return has_room || has_passed(state.read_at, TYPING_PATIENCE);
}

void consoles_note_usb_interrupt(void) {
    send_frame_on_usb();
    cdc_flush();
    cpu_has_work = true;
}

void consoles_choose_loader(void) {
    history = LOADER_CHOSEN;
}

bool consoles_is_loader_chosen(void) {
    if (history != LOADER_CHOSEN)
        return false;
    history = EXPECTING_HOST;
    return true;
}

void consoles_start(void) {
    if (history < FIRST_BOOT || history > EXPECTING_HOST)
        history = FIRST_BOOT;
    else if (history < EXPECTING_HOST)
        history++;
    chip_start_usb();
}

static void hold_stored_script(void) {
    uint32_t now = device_ticks();
    state.is_boot_over = now > BOOT_LIMIT;
    if (state.is_boot_over) {
        if (!state.has_host)
            history = 0;
    } else if (state.has_host
                   ? !state.was_ever_open && !has_passed(state.heard_at, OPENING_PATIENCE)
                   : history == EXPECTING_HOST && now < HOST_PATIENCE) {
        device_await_host(&firmware_device);
    }
}

/* What was printed before the port was open is lost, so a terminal is greeted anew, except in the
 * midst of a script's output. */
static void greet(void) {
    Device *device = &firmware_device;
    bool is_start = !state.was_ever_open && !state.is_boot_over;
    if (device->session < SESSION_OPEN && (is_start || !script_is_running(device)))
        monitor_greet(device);
}

/* A program that only probed the port must leave no half of a line for the next. */
static void hang_up(void) {
    Device *device = &firmware_device;
    if (state.is_link_on_usb)
        device_hang_up(device);
    if (state.is_typing_on_usb && device->session < SESSION_OPEN && !device->is_input_ready)
        input_drop_line(device);
}

void consoles_serve(void) {
    if (usb.configuration || usb.has_heard_host || usb.has_hung_up) {
        uint32_t earlier = cpu_mask_ordinary();
        if (usb.has_heard_host) {
            state.has_host = true;
            state.heard_at = device_ticks();
            history = EXPECTING_HOST;
        }
        bool has_hung_up = usb.has_hung_up && state.has_host;
        bool has_opened = usb.has_opened && has_passed(state.heard_at, GREETING_DELAY);
        usb.has_heard_host = usb.has_hung_up = false;
        usb.has_opened &= !has_opened;
        send_frame_on_usb();
        cdc_serve();
        cpu_unmask_ordinary(earlier);

        if (has_hung_up)
            hang_up();
        if (has_opened)
            greet();
        state.was_ever_open |= usb.is_open && !usb.has_opened;
    }
    if (!state.is_boot_over)
        hold_stored_script();
}

#endif

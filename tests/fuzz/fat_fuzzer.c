/* Damages one of the cards that fat_seeds.py makes, and has scripts/fat.scaly work on it. Each call
 * must give a result or an error, and write only inside the volume, never to its boot sector. */
#include "tests/fuzz/script.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { BLOCK_SIZE = 512, ROW_SIZE = 32, CARD_COUNT = 6, MEMORY_SIZE = 96 << 10 };
enum { SEARCHED_BLOCKS = 4096, MOST_ROWS = 2048, MOST_CHANGED = 4096, PLAN_SIZE = 62 };
enum { USED_CLUSTERS = 32, FIRST_RELINK = 192 };

/* Offsets in a boot sector, and in an entry of the partition table. */
enum { SECTOR_SIZE_AT = 11, RESERVED_AT = 14, SHORT_COUNT_AT = 19, COUNT_AT = 32, FSINFO_AT = 48 };
enum { ROOT_SLOTS_AT = 17, PARTITIONS_AT = 446, PARTITION_SIZE = 16, START_AT = 8, LENGTH_AT = 12 };

/* An input is a Header, and then any number of Edits. */
typedef struct {
    uint8_t card;
    uint8_t failing_transfer; /* counted from 1 */
    uint8_t plan[PLAN_SIZE];
} Header;

typedef struct {
    uint8_t row[2], column, kind, value[4];
} Edit;

/* `rows` are the offsets of those that hold anything, since damage to the others rarely shows. */
typedef struct {
    const uint8_t *bytes;
    uint32_t block_count, row_count, table_start, link_size;
    uint32_t rows[MOST_ROWS];
} Card;

typedef struct {
    int64_t start, data_start, end, summary;
} Volume;

static Card cards[CARD_COUNT];

static struct {
    const Card *card;
    bool is_sound;
    unsigned transfers_to_failure, changed_count;
    Volume volumes[5]; /* the whole card, and each partition */
} trial;

/* The blocks that differ from the card's file. */
static uint32_t changed_numbers[MOST_CHANGED];
static uint8_t changed_blocks[MOST_CHANGED][BLOCK_SIZE];

static uint32_t little_endian(const uint8_t *bytes, unsigned size) {
    uint32_t value = 0;
    while (size-- > 0)
        value = value << 8 | bytes[size];
    return value;
}

static unsigned find_change(uint32_t number) {
    unsigned index = 0;
    while (index < trial.changed_count && changed_numbers[index] != number)
        index++;
    return index;
}

static const uint8_t *block_to_read(uint32_t number) {
    unsigned index = find_change(number);
    return index < trial.changed_count ? changed_blocks[index]
                                       : trial.card->bytes + (size_t)number * BLOCK_SIZE;
}

static uint8_t *block_to_change(uint32_t number) {
    unsigned index = find_change(number);
    if (index == trial.changed_count) {
        require(index < MOST_CHANGED, "a few steps change only so many blocks");
        memcpy(changed_blocks[index], block_to_read(number), BLOCK_SIZE);
        changed_numbers[trial.changed_count++] = number;
    }
    return changed_blocks[index];
}

/* The offset on the card of a field of that size. */
static uint32_t place_of(const uint8_t *row, unsigned column, unsigned size) {
    unsigned alignment = size == ROW_SIZE ? ROW_SIZE : column & 0x80 ? size : 1;
    unsigned within = column % ROW_SIZE / alignment * alignment;
    return trial.card->rows[little_endian(row, 2) % trial.card->row_count] +
           (within + size > ROW_SIZE ? ROW_SIZE - size : within);
}

/* Among the clusters that are in use, this makes a loop, a cross link or a break. */
static void relink(unsigned cluster, unsigned link) {
    uint8_t *field = block_to_change(trial.card->table_start) +
                     (size_t)(cluster % USED_CLUSTERS) * trial.card->link_size;
    memset(field, 0, trial.card->link_size);
    *field = link % USED_CLUSTERS;
}

/* Copying a whole row moves a folder's entry, or a piece of a long name. */
static void damage(const Edit *edit) {
    enum { SET, SET_SMALL, ADD, COPY, ACTION_COUNT };
    static const uint8_t SIZES[] = {1, 2, 4, ROW_SIZE};
    unsigned size = SIZES[edit->kind % 4], action = edit->kind / 4 % ACTION_COUNT;
    uint32_t place = place_of(edit->row, edit->column, size);
    uint8_t *field = block_to_change(place / BLOCK_SIZE) + place % BLOCK_SIZE;
    if (action == COPY || size == ROW_SIZE) {
        uint32_t source = place_of(edit->value, edit->value[2], size);
        memmove(field, block_to_read(source / BLOCK_SIZE) + source % BLOCK_SIZE, size);
        return;
    }
    uint32_t value = little_endian(edit->value, action == SET ? 4 : 1);
    if (action == ADD)
        value += little_endian(field, size) - 8 - (value & 0xF0);
    for (unsigned i = 0; i < size; i++)
        field[i] = (uint8_t)(value >> 8 * i);
}

static Volume volume_at(int64_t start, int64_t room) {
    if (start >= trial.card->block_count)
        return (Volume){0};
    const uint8_t *boot = block_to_read((uint32_t)start);
    if (little_endian(boot + SECTOR_SIZE_AT, 2) != BLOCK_SIZE)
        return (Volume){0};
    int64_t count = little_endian(boot + SHORT_COUNT_AT, 2);
    if (count == 0)
        count = little_endian(boot + COUNT_AT, 4);
    return (Volume){start, start + little_endian(boot + RESERVED_AT, 2),
                    start + (count < room ? count : room),
                    start + little_endian(boot + FSINFO_AT, 2)};
}

static void find_volumes(void) {
    trial.volumes[4] = volume_at(0, trial.card->block_count);
    for (size_t i = 0; i < 4; i++) {
        const uint8_t *entry = block_to_read(0) + PARTITIONS_AT + i * PARTITION_SIZE;
        trial.volumes[i] =
            volume_at(little_endian(entry + START_AT, 4), little_endian(entry + LENGTH_AT, 4));
    }
}

static bool may_be_written(int64_t number) {
    for (const Volume *volume = trial.volumes; volume < trial.volumes + 5; volume++)
        if (number > volume->start && number < volume->end &&
            (number >= volume->data_start || number == volume->summary))
            return true;
    return false;
}

static CasitaStatus transfer(CasitaVm *vm, CasitaValue *values) {
    int64_t number = values[0];
    bool is_write = values[2];
    uint8_t *block;
    CasitaStatus status = casita_writable(vm, values[1], BLOCK_SIZE, &block);
    require(number >= 0 && number < trial.card->block_count, "each block is on the card");
    require(!is_write || may_be_written(number), "writes stay in the volume, past its boot sector");
    values[0] = --trial.transfers_to_failure != 0;
    if (status != CASITA_OK || (is_write && !values[0]))
        return status;
    if (is_write)
        memcpy(block_to_change((uint32_t)number), block, BLOCK_SIZE);
    else if (values[0])
        memcpy(block, block_to_read((uint32_t)number), BLOCK_SIZE);
    else
        memset(block, 0xA5, BLOCK_SIZE);
    return CASITA_OK;
}

static CasitaStatus count_blocks(CasitaVm *vm, CasitaValue *values) {
    (void)vm;
    values[0] = trial.card->block_count;
    return CASITA_OK;
}

static CasitaStatus is_sound(CasitaVm *vm, CasitaValue *values) {
    (void)vm;
    values[0] = trial.is_sound;
    return CASITA_OK;
}

static void open_card(Card *card, const char *path) {
    static const uint8_t EMPTY[ROW_SIZE];
    int file = open(path, O_RDONLY);
    require(file >= 0, "the cards have been made");
    size_t size = (size_t)lseek(file, 0, SEEK_END);
    card->bytes = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    require(card->bytes != MAP_FAILED, "a card can be mapped");
    close(file);
    card->block_count = (uint32_t)(size / BLOCK_SIZE);
    bool is_partitioned = little_endian(card->bytes + SECTOR_SIZE_AT, 2) == 0;
    uint32_t start = is_partitioned ? little_endian(card->bytes + PARTITIONS_AT + START_AT, 4) : 0;
    const uint8_t *boot = card->bytes + (size_t)start * BLOCK_SIZE;
    card->table_start = start + little_endian(boot + RESERVED_AT, 2);
    card->link_size = little_endian(boot + ROOT_SLOTS_AT, 2) == 0 ? 4 : 2;
    for (uint32_t at = 0; at < SEARCHED_BLOCKS * BLOCK_SIZE; at += ROW_SIZE)
        if (card->row_count < MOST_ROWS && memcmp(card->bytes + at, EMPTY, ROW_SIZE) != 0)
            card->rows[card->row_count++] = at;
}

int LLVMFuzzerInitialize(const int *count, char ***words) {
    static const CasitaNative NATIVES[] = {{"card_transfer", "ipb:b", transfer},
                                           {"card_blocks", ":i", count_blocks},
                                           {"card_is_sound", ":b", is_sound},
                                           {0}};
    (void)count;
    script_open(**words, MEMORY_SIZE, NATIVES);
    for (int i = 0; i < CARD_COUNT; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s.cards/%d.img", **words, i);
        open_card(&cards[i], path);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < sizeof(Header))
        return 0;
    const Header *header = (const Header *)data;
    size_t edit_count = (size - sizeof(Header)) / sizeof(Edit);
    trial.card = &cards[header->card % CARD_COUNT];
    trial.is_sound = edit_count == 0;
    trial.transfers_to_failure = header->failing_transfer;
    trial.changed_count = 0;
    const Edit *edits = (const Edit *)(header + 1);
    for (size_t i = 0; i < edit_count; i++) {
        if (edits[i].kind >= FIRST_RELINK)
            relink(edits[i].value[0], edits[i].value[1]);
        else
            damage(&edits[i]);
    }
    find_volumes();
    bool has_mounted = script_fuzz(header->plan, PLAN_SIZE);
    require(has_mounted || !trial.is_sound || header->failing_transfer, "a sound card mounts");
    return 0;
}

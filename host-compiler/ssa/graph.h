/* A function in static single assignment form, where a node is both an instruction and its value.
 */
#ifndef SSA_GRAPH_H
#define SSA_GRAPH_H

#include "host-compiler/ir/arithmetic.h"
#include "host-compiler/ir/ir.h"
#include "host-compiler/support/table.h"

/* Kinds of node beside those of IrOp. */
enum {
    SSA_CONSTANT = IR_OP_COUNT,
    SSA_PARAMETER, /* number `index`; these open the entry block */
    SSA_PHI,       /* has an operand for each predecessor; these open the other blocks */
    SSA_RESULT,    /* result `index` of the call that is its operand; these directly follow it */
    SSA_VARIABLE,  /* stands for a variable until resolve_variables */
    SSA_REPLACED,  /* gone; operands that still name it lead on to `replacement` */
};

typedef struct Block Block;

/* Constants, strings, tables and closures without captures are literals: they are in no block,
 * and equal ones are the same node throughout the program. */
typedef struct Node {
    uint32_t op : 8;
    uint32_t result_count : 23;
    uint32_t is_vouched_for : 1; /* the same load has worked before it, so it may go if unused */
    uint32_t index;
    uint32_t operand_count;
    uint32_t variable; /* see resolve_variables */
    uint32_t uses;     /* exact after remove_dead_nodes, and else a guess */
    uint32_t mark;     /* belongs to the running pass */
    struct Node **operands;
    union {
        const IrSite *site;
        int64_t constant;
        struct Node *replacement;
    };
    Block *block;
    struct Node *previous, *next;
} Node;

typedef VEC(Node *) Nodes;

typedef struct {
    Block *from, *to;
    uint32_t slot; /* its place among the predecessors of `to` */
} Edge;

struct Block {
    Node *first, *last;
    VEC(Edge *) predecessors, successors;
    uint32_t mark; /* belongs to the running pass */

    /* The rest is set by analyse_flow. */
    uint32_t order;          /* its place in the graph's blocks */
    uint32_t last_dominated; /* it dominates exactly the blocks from `order` to this */
    bool is_loop_target;     /* an edge leads back to it, though perhaps of no proper loop */
    Block *dominator;
    Block *loop;       /* the header of the innermost loop around it, which may be itself */
    Block *outer_loop; /* of a header */
};

typedef VEC(Block *) Blocks;

/* What the graphs of one program share. */
typedef struct {
    IrProgram *program;
    Arena arena;   /* holds the graphs */
    Arena scratch; /* each pass frees this as it ends */
    Table literals;
} SsaContext;

/* One function. */
typedef struct Graph {
    SsaContext *context;
    IrFunction *function;
    uint32_t index;
    Blocks blocks;
    uint32_t variable_count;
    bool has_current_flow;
} Graph;

/* The body may remove the node, or insert others before it. */
#define EACH_NODE(node, block)                              \
    for (Node * (node) = (block)->first, *node##_following; \
         (node) && ((node##_following = (node)->next), true); (node) = node##_following)

#define EACH_PHI(phi, block) \
    for (Node * (phi) = (block)->first; (phi) && (phi)->op == SSA_PHI; (phi) = (phi)->next)

/* Runs the body for each node of a graph. It must not add blocks, or use `break`. */
#define EACH_GRAPH_NODE(node, graph)        \
    VEC_EACH(node##_block, (graph)->blocks) \
        EACH_NODE(node, *node##_block)

static inline Node *operand(const Node *node, uint32_t i) {
    Node *value = node->operands[i];
    while (value->op == SSA_REPLACED)
        value = value->replacement;
    node->operands[i] = value;
    return value;
}

static inline bool is_constant(const Node *node, int64_t value) {
    return node->op == SSA_CONSTANT && node->constant == value;
}

static inline bool is_call(const Node *node) {
    return node->op == IR_CALL || node->op == IR_CALL_VALUE || node->op == IR_CALL_NATIVE;
}

static inline bool is_comparison(const Node *node) {
    return ir_compares(node->op);
}

/* Whether it adds a constant to a phi, as a loop's counter does. */
static inline bool is_counter_step(const Node *node) {
    return node->op == IR_ADD && operand(node, 0)->op == SSA_PHI &&
           operand(node, 1)->op == SSA_CONSTANT;
}

static inline bool dominates(const Block *a, const Block *b) {
    return a->order <= b->order && b->order <= a->last_dominated;
}

static inline Block *successor(const Block *block, uint32_t i) {
    return block->successors.items[i]->to;
}

Node *ssa_constant(Graph *graph, int64_t value);
Node *ssa_literal(Graph *graph, IrOp op, uint32_t index);

/* A node with one result, in no block yet. The caller fills in the operands. */
Node *node_new(Graph *graph, unsigned op, uint32_t operand_count, const IrSite *site);
Node *node_unary(Graph *graph, unsigned op, Node *a, const IrSite *site);
Node *node_binary(Graph *graph, unsigned op, Node *a, Node *b, const IrSite *site);

/* The same instruction with the same operands, in no block yet. */
Node *node_copy(Graph *graph, const Node *node);

/* Each of these returns the node that it placed. */
Node *node_append(Block *block, Node *node);
Node *node_insert_before(Node *place, Node *node);

void node_remove(Node *node);

/* Removes the node, and makes its users use `value`. */
void node_replace(Node *node, Node *value);

/* Adds an operand to a node that is no phi. */
void node_add_operand(Graph *graph, Node *node, Node *value);

/* Makes result `index` of a call. */
Node *node_add_result(Graph *graph, Node *call, uint32_t index);

/* The first node after this one that is neither a phi, a parameter nor a result. */
Node *node_next_instruction(Node *node);

Block *block_new(Graph *graph);

/* Each of its operands is the phi itself. */
Node *block_add_phi(Graph *graph, Block *block);

/* Moves the node, all after it and the successors to a new block. The old one is left unended. */
Block *block_split(Graph *graph, Node *node);

/* Moves the nodes and successors of `next` to the end of `block`, which must be unended. */
void block_absorb(Graph *graph, Block *block, Block *next);

/* Removes the last node and the edges that leave. */
void block_unend(Graph *graph, Block *block);

/* These end an unended block. */
Edge *block_jump(Graph *graph, Block *block, Block *target, const IrSite *site);
void block_branch(Graph *graph, Block *block, Node *condition, Block *if_true, Block *if_false,
                  const IrSite *site);

/* Leads two unended blocks to the node, which opens its own, and replaces it by a phi of their
 * values. */
void node_replace_by_arms(Graph *graph, Node *node, Block *first, Node *first_value, Block *second,
                          Node *second_value);

/* Turns a branch or switch into a jump along one of its edges. */
void block_keep_edge(Graph *graph, Block *block, Edge *kept);

/* The caller fills in the new operand of each phi in the target. */
Edge *edge_new(Graph *graph, Block *from, Block *to);
void edge_redirect(Graph *graph, Edge *edge, Block *to);

/* Gives the phis the same operands for `edge` as for `model`, whose target has the same phis. */
void edge_copy_operands(const Edge *edge, const Edge *model);

/* Redirects the edge to a copy of its target, along with what it gives the phis. */
void edge_redirect_like(Graph *graph, Edge *edge, Block *copy);

/* Puts a block that only jumps on the edge, which then leads to it. */
Block *edge_split(Graph *graph, Edge *edge);

#endif

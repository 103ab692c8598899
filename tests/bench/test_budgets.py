"""Sizes and instruction counts, which repeat exactly, against their budgets."""

import unittest
from statistics import geometric_mean

from tests.bench import measure


class Budgets(unittest.TestCase):
    def test_kernels_beat_every_peer_and_stay_within_seven_and_a_half_times_c(self):
        ratios = []
        peers = measure.peers()
        for kernel in measure.INTEGER_KERNELS:
            count = measure.script_instructions(kernel, "netduinoplus2")
            self.assertLess(count, 0.7 * peers[kernel, "lua64"][0], f"{kernel} against Lua")
            for peer in ("wasm3", "lua32", "micropython"):
                if (kernel, peer) in peers:
                    self.assertLess(count, peers[kernel, peer][0], f"{kernel} against {peer}")
            ratios.append(count / measure.c_instructions(kernel, "netduinoplus2"))
        self.assertLess(geometric_mean(ratios), 7.5)

    def test_single_precision_stays_within_twelve_times_c(self):
        self.assertLess(measure.script_instructions("ahrs32", "netduinoplus2"),
                        12 * measure.peers()["ahrs", "c-float-m4f"][0])

    def test_machine_code_is_near_c_and_beats_viper(self):
        ratios = {}
        peers = measure.peers()
        for kernel in [*measure.INTEGER_KERNELS, "ahrs32"]:
            count = measure.fast_instructions(kernel, "netduinoplus2")
            ratios[kernel] = count / measure.c_instructions(kernel, "netduinoplus2")
            if viper := peers.get((kernel, "micropython-viper")):
                self.assertLess(count / viper[0], 0.5, kernel)
                self.assertLessEqual(measure.fast_image_bytes(kernel), viper[1], kernel)
        self.assertLess(ratios.pop("ahrs32"), 2)
        self.assertLess(geometric_mean(ratios.values()), 2.4)

    def test_machine_code_beats_bytecode_on_maps_and_strings(self):
        self.assertLess(measure.fast_instructions("words", "netduinoplus2"),
                        0.9 * measure.script_instructions("words", "netduinoplus2"))

    def test_a_fast_loop_makes_edges_quickly(self):
        self.assertLess(measure.cycles_per_edge(), 8)

    def test_images_fit_their_budget(self):
        self.assertLessEqual(sum(map(measure.image_bytes, measure.FIRST_KERNELS)), 1290)

    def test_the_core_fits_its_budget(self):
        self.assertLessEqual(measure.core_bytes(), 20_000)

    def test_a_collection_of_a_half_full_heap_is_short(self):
        instructions, live = measure.collection()
        self.assertGreater(live, 32 * 1024)
        self.assertLess(instructions, 150_000)

    def test_no_pause_is_long_on_a_board_that_collects_in_steps(self):
        for board in ("netduinoplus2", "pico"):
            self.assertLess(measure.longest_pause(board), 25_000, board)

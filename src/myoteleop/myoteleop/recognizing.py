"""The library's ways to recognise: in a whole signal, or in one that arrives piece by piece."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from command_mapper.band.hand import Hand
from emg_acquisition.conditioning import Conditioning
from emg_acquisition.files.recording import Recording
from gesture_recognizer import recognizer
from gesture_recognizer.misfit import Misfit
from gesture_recognizer.postures import hop_samples, window_samples
from gesture_recognizer.profile import Profile
from gesture_recognizer.recognizer import Event, Recognizer
from myoteleop.arguments import MAX_RATE_HZ, checked_number, checked_profile, checked_samples, numbers_in
from teleop_common.errors import InputError
from teleop_common.signals import SQUEEZE, Array, EmgBlock


def recognize(signal: Recording | ArrayLike, profile: Profile) -> Iterator[Event]:
    """The events that the live nodes would give. An array has a row a sample, at the profile's rate."""
    checked_profile(profile)
    if isinstance(signal, Recording):
        profile.check_fits(signal.path, signal.rate_hz, signal.channels)
        return recognizer.recognize(signal.blocks(), profile, signal.path)
    samples = checked_samples(signal, "the signal")
    profile.check_fits("the signal", profile.rate_hz, samples.shape[1])
    return recognizer.recognize([EmgBlock(0, samples, profile.rate_hz)], profile, "the signal")


class Stream:
    """One person's gestures, clutch and held posture, in a signal that arrives in pieces of any size.

    The events are those that `recognize` and the live nodes give for the same samples. It serves one thread at a time.
    """

    def __init__(self, profile: Profile) -> None:
        self._profile = checked_profile(profile)
        self._next_index = 0
        # The signal is conditioned once, for all three that listen to it.
        self._conditioner = profile.conditioning.start()
        self._recognizer = Recognizer(replace(profile, conditioning=Conditioning()))
        self._misfit: Misfit | None = Misfit(profile)
        self._hand = Hand(profile, scale=1.0, with_postures=True)
        self._labels = (SQUEEZE, *(posture.label for posture in profile.postures))
        # What the hand has yet to be given, and how much of that its next judgement needs.
        self._unjudged: Array = np.empty((0, profile.channels))
        self._needed, self._hop = window_samples(profile.rate_hz), hop_samples(profile.rate_hz)

    @property
    def clutch(self) -> bool:
        """Whether the squeeze is held, as of the last sample."""
        return self._hand.fist.engaged

    @property
    def posture(self) -> str | None:
        """The label of what is held: "squeeze", or one of the profile's two other postures. None if nothing is."""
        return None if self._hand.held is None else self._labels[self._hand.held]

    def push(self, samples: EmgBlock | ArrayLike) -> list[Event]:
        """The events that these samples decide, rejections included. Samples that are refused change nothing.

        An array has a row a sample, or is one sample, and follows what came before. An EmgBlock may also tell of a gap.
        """
        block = self._block_of(samples)
        if not len(block.samples):
            return []
        self._next_index = block.end_index
        block = self._conditioner.push(block)
        self._follow_hand(block.samples)
        self._watch_fit(block.samples)
        return list(self._recognizer.push(block))

    def _block_of(self, given: EmgBlock | ArrayLike) -> EmgBlock:
        first_index, rate_hz, channels = self._next_index, self._profile.rate_hz, self._profile.channels
        if isinstance(given, EmgBlock):
            if not isinstance(given.first_index, Integral) or given.first_index < 0:
                raise InputError(f"a block's first_index must be a whole number from 0, not {given.first_index!r:.60}")
            first_index, rate_hz = int(given.first_index), checked_number(given.rate_hz, "a block's rate", MAX_RATE_HZ)
            given = given.samples
        samples = numbers_in(given, "the signal")
        if samples.ndim == 1:
            samples = samples.reshape(-1, channels) if channels == 1 or not samples.size else samples[None]
        if samples.ndim != 2:
            raise InputError(f"the signal must have a row a sample and a column a channel, not {samples.ndim} axes")
        self._profile.check_fits("the signal", rate_hz, samples.shape[1])
        return EmgBlock(first_index, samples, rate_hz)

    def _follow_hand(self, samples: Array) -> None:
        """A judgement at a time, since the hand times a change of posture by the pieces that it is given."""
        samples = np.concatenate([self._unjudged, samples])
        while len(samples) >= self._needed:
            self._hand.push(samples[: self._needed])
            samples, self._needed = samples[self._needed :], self._hop
        self._unjudged = samples

    def _watch_fit(self, samples: Array) -> None:
        """A stream has no end to warn at, so it warns once, as soon as it can tell."""
        if self._misfit:
            self._misfit.push(samples)
            if warning := self._misfit.warning:
                logging.getLogger(__name__).warning("the signal: %s", warning)
                self._misfit = None

"""The Gymnasium environment."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import jink
from jink.gym import JinkEnv

CAMERA = {"duration": 1.5, "pilot": {"sensing": "camera"}, "task": {"goal": [9, 0, 1.5]}}


def to_the_goal(observation):
    return (observation[:3].clip(-2, 2) - observation[3:6]) / 8


def play(env, policy, **reset):
    """The sum of the rewards, and the last step's flags and info."""
    (observation, _), total = env.reset(**reset), 0.0
    while True:
        observation, reward, terminated, truncated, info = env.step(policy(observation))
        total += reward
        assert observation in env.observation_space
        if terminated or truncated:
            return total, terminated, truncated, info


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"scenario": "hover"}, {"suite": "crowd", "movers": 9}])
def test_it_passes_the_checker(options):
    check_env(gymnasium.make("jink.gym:Jink-v0", **options).unwrapped)


def test_the_reward_and_the_flags_tell_the_endings_apart():
    env = JinkEnv({"duration": 8, "task": {"goal": [6, 0, 1.5]}})
    total, terminated, truncated, info = play(env, to_the_goal)
    assert (terminated, truncated, info["outcome"]) == (True, False, "success")
    assert total == pytest.approx(6 + 10, abs=0.7)
    total, terminated, truncated, info = play(env, lambda _: [0, 0, -1])
    assert (terminated, truncated, info["outcome"]) == (True, False, "collision") and total < -10
    total, terminated, truncated, info = play(env, lambda _: [0, 0, 0])
    assert (terminated, truncated, info["outcome"]) == (False, True, "timeout")
    assert total == pytest.approx(-10, abs=0.1)


def test_the_observation_holds_what_the_manual_says():
    wall = {"shape": "box", "position": [0, 3.1, 1.5], "size": [6, 0.2, 3]}
    walkers = [{"path": [[x, -2], [x, -9]], "speed": 1.0} for x in (5, 2)]
    env = JinkEnv({"task": {"goal": [7, 1, 2]}, "obstacle": [wall], "walker": walkers}, movers=3)
    env.reset()
    observation = [env.step([0, 0, 0]) for _ in range(25)][-1][0]
    np.testing.assert_allclose(observation[:10], [7, 1, 0.5, 0, 0, 0, 0, 0, 0, 1.5], atol=0.01)
    near, far, empty = observation[10:34].reshape(3, 8)
    np.testing.assert_allclose(near[:7], [1, 2, -2.5, -0.6, 0, -1, 0], atol=0.1)
    assert far[1] == pytest.approx(5, abs=0.1) and not empty.any()
    np.testing.assert_allclose(observation[34:][[3, 7, 11]], [2, 3, 0.5], atol=0.1)


@pytest.mark.parametrize(("scenario", "period"), [("four-balls", 0.02), (CAMERA, 0.05)])
def test_a_policy_flies_as_a_planner_just_as_in_the_environment(scenario, period):
    env = JinkEnv(period=period)
    *_, info = play(env, to_the_goal, options={"scenario": scenario, "record": "episode.mcap"})
    flight = jink.run(scenario, planner=env.as_planner(to_the_goal))
    assert (flight.method, flight.digest) == ("to_the_goal", info["digest"])
    assert jink.read_record("episode.mcap").log[-1].message == flight.summary


def test_the_picture_has_east_to_the_right_and_north_at_the_top():
    env = JinkEnv({"walker": [{"path": [[2, 4], [2, 9]]}]}, render_mode="rgb_array")
    env.reset()
    picture = env.render()
    drawn = (picture != picture[0, 0]).any(axis=2)
    assert drawn[160, 160] and drawn[160 - 80, 160 + 40] and drawn.sum() < 200


def test_environments_run_in_other_processes():
    options = {"suite": jink.Suite("balls-led"), "vector_kwargs": {"context": "spawn"}}
    envs = gymnasium.make_vec("jink.gym:Jink-v0", 2, vectorization_mode="async", **options)
    observations, info = envs.reset(seed=4)
    envs.close()
    own, own_info = JinkEnv().reset(seed=5)
    assert (observations[1] == own).all() and info["seed"][0] != info["seed"][1] == own_info["seed"]


def test_a_bad_action_or_option_is_named():
    env = JinkEnv()
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([0, 0, 0])
    env.reset()
    with pytest.raises(ValueError, match="three finite numbers"):
        env.step([0, np.nan, 0])
    with pytest.raises(ValueError, match="whole number of cycles"):
        JinkEnv(period=0.015)

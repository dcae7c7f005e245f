"""Draw the README's picture: a snapshot, its inferred history, and that history against the truth.

python examples/overview.py docs/figures/overview.png
"""

import sys

import matplotlib.pyplot as plt

import retrograph as rg

truth = rg.simulate(600, gamma=0.5, b=0.95, seed=1)
result = rg.infer(truth[["source", "target"]], seed=1)
score = rg.score(result, truth)

figure, (before, after, check) = plt.subplots(
    1, 3, figsize=(13, 4.4), width_ratios=[1, 1, 0.85], layout="constrained"
)

result.plot(before)
before.collections[0].colorbar.remove()
for drawn in before.collections:
    drawn.set(array=None, color="#7c8496")
before.set_title("One snapshot, with no dates")

result.plot(after)
after.collections[0].colorbar.remove()  # the third panel is its key
after.set_title("Its inferred history: dark is old")

ages = after.collections[0]
time = result.edges["time"]
check.scatter(truth["time"], time, 9, time, cmap=ages.cmap, norm=ages.norm, linewidths=0)
check.axline((0, 0), slope=1, color="#7c8496", linewidth=0.8, linestyle="--")
check.set(xlabel="true arrival rank", ylabel="expected arrival rank", aspect="equal")
check.set_title(f"Against the truth: correlation {score['correlation']:.2f}")
check.spines[["top", "right"]].set_visible(False)

figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "overview.png", dpi=120)

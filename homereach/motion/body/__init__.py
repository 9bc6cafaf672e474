"""The arm as a chain of segments: what calibration and joint angles both rest on.

A segment's axes, with the arm hanging and the palm to the thigh, are x forward, y up and z outward.
A left arm is mirrored as it is read, so that all later steps see a right one.
"""

"""The ROS side of vision."""

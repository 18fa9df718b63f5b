// A task whose frames have C++ names.
extern "C" {
#include "board.h"
#include "task.h"
}

namespace shapes {

template <typename T> class Square {
public:
	explicit Square(T side) : side(side) {}

	T area() const
	{
		vTaskDelay(1);
		return side * side;
	}

private:
	T side;
};

void measure(void *)
{
	board_exit(Square<int32_t>(6).area());
}

} // namespace shapes

extern "C" int main()
{
	xTaskCreate(shapes::measure, "a<b>&\"c\"", 512, nullptr, 1, nullptr);
	vTaskStartScheduler();
	return 1;
}
